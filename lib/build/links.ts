// `target/.verum-cache`: one link for each cog whose build is current.

import * as fs from "node:fs";
import { join } from "node:path";
import { CogError } from "../errors/index.ts";
import { ifExists, temporaryName } from "../files/index.ts";

export const SOURCE_LINKS = "target/cogs";
export const BUILD_LINKS = "target/.verum-cache";

/** Each link's target, by its name. */
export function readBuildLinks(root: string): Map<string, string> {
  const folder = join(root, BUILD_LINKS);
  const entries = ifExists(() => fs.readdirSync(folder, { withFileTypes: true })) ?? [];
  const names = entries.filter((entry) => entry.isSymbolicLink()).map(({ name }) => name);
  return new Map(names.map((name) => [name, fs.readlinkSync(join(folder, name))]));
}

/** Makes the links exactly `wanted`. Other files stay. */
export function writeBuildLinks(root: string, wanted: ReadonlyMap<string, string>): void {
  const folder = join(root, BUILD_LINKS);
  const existing = readBuildLinks(root);
  fs.mkdirSync(folder, { recursive: true });
  for (const name of existing.keys()) if (!wanted.has(name)) fs.unlinkSync(join(folder, name));
  for (const [name, build] of wanted) {
    if (existing.get(name) === build) continue;
    const path = join(folder, name);
    if (!existing.has(name) && fs.existsSync(path)) {
      throw new CogError("link-blocked", `${path} is where a link to a build belongs`, {
        hint: "move it away and run the command again",
      });
    }
    const link = temporaryName(path);
    fs.symlinkSync(build, link, "junction");
    fs.renameSync(link, path);
  }
}
