// Publishes 300 members, each of which depends on the one before, to a new registry on loopback.
//   npm run build && npx tsx bench/workspace-publish.ts

import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { addUser, startRegistry } from "../registry-server/index.ts";

const MEMBERS = 300;
const COG = join(import.meta.dirname, "../dist/cog.cjs");

function writeMembers(root: string, version: string): void {
  for (let index = 0; index < MEMBERS; index++) {
    const folder = join(root, `cogs/m${index}`);
    const needs = index === 0 ? "" : `m${index - 1} = { path = "../m${index - 1}" }\n`;
    mkdirSync(join(folder, "src"), { recursive: true });
    writeFileSync(join(folder, "src/lib.vr"), `// member ${index}\n`.repeat(100));
    writeFileSync(
      join(folder, "verum.toml"),
      `[cog]\nname = "m${index}"\nversion = "${version}"\n[dependencies]\n${needs}`,
    );
  }
  writeFileSync(join(root, "verum.toml"), '[workspace]\nmembers = ["cogs/*"]\n');
}

const scratch = mkdtempSync(join(tmpdir(), "cog-bench-"));
const [data, cwd] = [join(scratch, "data"), join(scratch, "workspace")];
const registry = await startRegistry({ data, port: 0 });
const env = { VERUM_HOME: join(scratch, "home"), VERUM_REGISTRY: registry.url };

async function cog(args: string[], stdin: string = ""): Promise<void> {
  const run = promisify(execFile)(process.execPath, [COG, ...args], { cwd, env });
  run.child.stdin?.end(stdin);
  await run;
}

async function timePublish(label: string): Promise<void> {
  const start = performance.now();
  await cog(["workspace", "publish", "--all"]);
  process.stdout.write(`${label.padEnd(24)}${((performance.now() - start) / 1000).toFixed(1)} s\n`);
}

try {
  writeMembers(cwd, "1.0.0");
  await cog(["login"], await addUser({ data }, "maker"));
  await timePublish("first versions");
  await timePublish("nothing new");
  writeMembers(cwd, "1.1.0");
  await timePublish("second versions");
} finally {
  await registry.close();
  rmSync(scratch, { recursive: true });
}
