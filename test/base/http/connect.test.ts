import dns from "node:dns";
import { once } from "node:events";
import { connect, isIP } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { expect, onTestFinished, test, vi } from "vitest";
import { messageOf } from "../../../lib/base/errors/index.ts";
import { isNotListening } from "../../../lib/base/http/index.ts";
import { Outgoing } from "../../../registry-server/outgoing/index.ts";
import { Authority } from "./certificates.ts";
import { ask, FAR_HOST, listen, startProxy } from "./support.ts";

// Only Linux has all of 127/8, and leaves a connection waiting while a server's backlog is full.
const onLinux = test.runIf(process.platform === "linux");
const ONE_TRY = { retries: 0 };

/** Every name has these loopback addresses, and none is looked up. */
function resolveTo(...addresses: string[]) {
  const found = addresses.map((address) => ({ address, family: isIP(address) }));
  const lookup = (_host: string, _options: unknown, done: Function) => done(null, found);
  const spy = vi.spyOn(dns, "lookup").mockImplementation(lookup as typeof dns.lookup);
  onTestFinished(() => spy.mockRestore());
}

const STALLED_SERVER = `
  const { parentPort, workerData: { gate, host, port } } = require("node:worker_threads");
  const server = require("node:http").createServer((_, response) => response.end("slow"));
  server.listen({ host, port, backlog: 1 }, () => {
    parentPort.postMessage(server.address().port);
    Atomics.wait(gate, 0, 0);
  });`;

/** A server that completes no connection until `open` is called. */
async function stalled(host: string, wanted = 0) {
  const gate = new Int32Array(new SharedArrayBuffer(4));
  const workerData = { gate, host, port: wanted };
  const worker = new Worker(STALLED_SERVER, { eval: true, workerData });
  const [port] = await once(worker, "message");
  const backlog = [1, 2, 3].map(() => connect(port, host).on("error", () => {}));
  await once(backlog[0]!, "connect");
  onTestFinished(async () => {
    for (const socket of backlog) socket.destroy();
    await worker.terminate();
  });
  return { port, open: () => [Atomics.store(gate, 0, 1), Atomics.notify(gate, 0)] };
}

onLinux(
  "a slow address wins over a dead one: directly, to a proxy, and from a registry",
  async () => {
    const { port, open } = await stalled("127.0.0.1");
    resolveTo("127.0.0.1", "::1");
    const url = `http://${FAR_HOST}:${port}`;
    const limits = { timeoutSeconds: 30 };
    const replies = Promise.all([
      ask({ url }, ONE_TRY),
      ask({ url: `http://${FAR_HOST}` }, { ...ONE_TRY, env: { HTTP_PROXY: url } }),
      new Outgoing(undefined, {})
        .send({ url: new URL(url), method: "GET", headers: {}, limits })
        .then((reply) => (reply.close(), reply.status)),
    ]);

    await sleep(700).then(open);

    expect(await replies).toEqual(["200 slow", "200 slow", 200]);
  },
);

onLinux("a silent first address does not use up the time-out, also for a tunnel", async () => {
  const authority = new Authority();
  const site = await listen((_, response) => response.end("quick"), authority.issue(FAR_HOST));
  const proxy = await startProxy(site);
  const [sitePort, proxyPort] = [site, proxy].map(({ url }) => Number(new URL(url).port));
  await Promise.all([stalled("127.0.0.2", sitePort), stalled("127.0.0.2", proxyPort)]);
  resolveTo("127.0.0.2", "127.0.0.1");
  const settings = { ...ONE_TRY, cainfo: authority.file, timeoutSeconds: 3600 };
  const env = { HTTPS_PROXY: `http://proxy.test:${proxyPort}` };
  const url = `https://${FAR_HOST}:${sitePort}`;

  expect(await ask({ url }, settings)).toBe("200 quick");
  expect(await ask({ url }, { ...settings, env })).toBe("200 quick");
  expect(proxy.requests).toHaveLength(1);
});

onLinux(
  "a failure says what each address did, and a cancelled request waits for none",
  async () => {
    const { port } = await stalled("127.0.0.2");
    const url = `http://${FAR_HOST}:${port}`;
    const failure = () => ask({ url }, { ...ONE_TRY, timeoutSeconds: 1 }).catch((error) => error);

    resolveTo("127.0.0.3", "127.0.0.2");
    expect((await failure()).causes).toEqual([
      "at 127.0.0.3, the connection was refused; at 127.0.0.2, the connection was silent for 1 s",
    ]);
    await expect(
      ask({ url, signal: AbortSignal.timeout(50) }, { ...ONE_TRY, timeoutSeconds: 3600 }),
    ).rejects.toMatchObject({ code: "unreachable" });

    resolveTo("127.0.0.3", "127.0.0.4");
    const refused = await failure();
    expect([refused.causes, isNotListening(refused)]).toEqual([
      ["the connection was refused"],
      true,
    ]);

    // A library that connects by itself, as the PostgreSQL driver does, gets Node's own error.
    const [error] = await once(connect(port, FAR_HOST), "error");
    expect(messageOf(error)).toMatch(/ECONNREFUSED 127.0.0.3.*ECONNREFUSED 127.0.0.4/);
  },
);
