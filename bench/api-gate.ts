// How a registry answers /healthz, and how much memory it takes, while it checks a large cog.
//   npm run build && npx tsx bench/api-gate.ts COG_FOLDER [COPIES]
// The sources of COG_FOLDER are published COPIES times over, as 1.0.0 and then as 1.1.0. Linux only.

import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { addUser } from "../registry-server/index.ts";

const COG = join(import.meta.dirname, "../dist/cog.cjs");
const [sources = ".", copies = "1"] = process.argv.slice(2);
const scratch = mkdtempSync(join(tmpdir(), "cog-bench-"));
const [data, cwd] = [join(scratch, "data"), join(scratch, "large")];
const filter = (path: string): boolean => path.endsWith(".vr") || statSync(path).isDirectory();
for (let copy = 0; copy < Number(copies); copy++)
  cpSync(sources, join(cwd, `src/copy${copy}`), { recursive: true, filter });

const server = spawn(process.execPath, [COG, "registry", "serve", "--data", data, "--port", "0"]);
const url = String(await once(server.stdout, "data"))
  .replace("listening on", "")
  .trim();
const env = { VERUM_HOME: join(scratch, "home"), VERUM_REGISTRY: url };

async function cog(args: string[], stdin: string = ""): Promise<void> {
  const run = promisify(execFile)(process.execPath, [COG, ...args], { cwd, env });
  run.child.stdin?.end(stdin);
  await run;
}

async function timePublish(version: string): Promise<void> {
  writeFileSync(join(cwd, "verum.toml"), `[cog]\nname = "large"\nversion = "${version}"\n`);
  const start = performance.now();
  const published = cog(["publish"]).then(() => true);
  let slowest = 0;
  while (!(await Promise.race([published, sleep(20, false)]))) {
    const asked = performance.now();
    await (await fetch(`${url}/healthz`)).text();
    slowest = Math.max(slowest, performance.now() - asked);
  }
  const seconds = ((performance.now() - start) / 1000).toFixed(1);
  const peak = /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${server.pid}/status`, "utf8"))?.[1];
  process.stdout.write(
    `${version}: ${seconds} s, slowest /healthz ${slowest.toFixed(0)} ms, server's peak ${(Number(peak) / 1024).toFixed(0)} MiB\n`,
  );
}

try {
  writeFileSync(join(cwd, "verum.toml"), '[cog]\nname = "large"\nversion = "1.0.0"\n');
  await cog(["login"], await addUser({ data }, "maker"));
  await timePublish("1.0.0");
  await timePublish("1.1.0");
} finally {
  server.kill();
  await once(server, "close");
  rmSync(scratch, { recursive: true });
}
