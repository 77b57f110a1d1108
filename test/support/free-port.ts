import { randomInt } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:net";

// Below 32768: the system gives out higher ports itself, to any socket, before ours is listening.
const [FIRST_PORT, PORTS_PER_WORKER, WORKERS] = [11_000, 100, 200];
const ownFirst =
  FIRST_PORT + (Number(process.env.VITEST_POOL_ID ?? 0) % WORKERS) * PORTS_PER_WORKER;
// A random start keeps two test runs on one machine apart.
let offset = randomInt(PORTS_PER_WORKER);

/** For a server that cannot take port 0, or that must get its port back after a stop. */
export async function freePort(): Promise<number> {
  for (let tried = 0; tried < PORTS_PER_WORKER; tried++) {
    const port = ownFirst + (offset++ % PORTS_PER_WORKER);
    if (await isFree(port)) return port;
  }
  throw new Error(`the ${PORTS_PER_WORKER} ports from ${ownFirst} are all in use`);
}

function isFree(port: number): Promise<boolean> {
  const probe = createServer().listen(port, "127.0.0.1");
  return once(probe, "listening").then(
    () => once(probe.close(), "close").then(() => true),
    () => false,
  );
}
