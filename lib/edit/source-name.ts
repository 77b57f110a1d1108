import { resolve } from "node:path";
import type { Context } from "../context/index.ts";
import { CogError } from "../errors/index.ts";
import { type LocalCog, readLocalCog } from "../project/index.ts";
import { ipfsCogName } from "../sources/index.ts";
import type { Addition } from "./add.ts";

/** The name of the one cog that a path, git or IPFS source holds. */
export async function nameAtSource(
  context: Context,
  dependent: LocalCog,
  source: NonNullable<Addition["source"]>,
): Promise<string> {
  const { path, git, ipfs } = source;
  if (typeof ipfs === "string") return ipfsCogName(context, ipfs);
  if (typeof git !== "string") {
    const folder = resolve(dependent.folder, String(path));
    const name = readLocalCog(folder)?.manifest.cog.name;
    if (name === undefined) throw new CogError("bad-path", `there is no verum.toml in ${folder}`);
    return name;
  }
  throw new CogError("usage", "name the cog to take from that repository");
}
