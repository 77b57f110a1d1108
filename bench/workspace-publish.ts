// Publishes 300 members, each of which depends on the one before, to a new registry on loopback.
//   npm run build && npx tsx bench/workspace-publish.ts

import { join } from "node:path";
import { inScratch, say } from "./support/processes.ts";
import { emptyRegistry, writeFiles } from "./support/registry.ts";

const MEMBERS = 300;

function writeMembers(root: string, version: string): void {
  for (let index = 0; index < MEMBERS; index++) {
    const needs = index === 0 ? "" : `m${index - 1} = { path = "../m${index - 1}" }\n`;
    writeFiles(join(root, `cogs/m${index}`), {
      "src/lib.vr": `// member ${index}\n`.repeat(100),
      "verum.toml": `[cog]\nname = "m${index}"\nversion = "${version}"\n[dependencies]\n${needs}`,
    });
  }
  writeFiles(root, { "verum.toml": '[workspace]\nmembers = ["cogs/*"]\n' });
}

await inScratch(async (scratch) => {
  const registry = await emptyRegistry(scratch);
  const workspace = join(scratch, "workspace");
  const timePublish = (label: string): void => {
    const start = performance.now();
    registry.cog(workspace, "workspace", "publish", "--all");
    say(`${label.padEnd(24)}${((performance.now() - start) / 1000).toFixed(1)} s`);
  };
  writeMembers(workspace, "1.0.0");
  timePublish("first versions");
  timePublish("nothing new");
  writeMembers(workspace, "1.1.0");
  timePublish("second versions");
});
