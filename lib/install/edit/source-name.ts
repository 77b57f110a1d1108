import { resolve } from "node:path";
import type { Context } from "../../sources/context.ts";
import { CogError } from "../../base/errors/index.ts";
import type { GitReference } from "../../formats/manifest/index.ts";
import { type LocalCog, readLocalCog } from "../../project/index.ts";
import { gitCogNames, ipfsCogName } from "../../sources/index.ts";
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
  const kind = (["rev", "tag", "branch"] as const).find((key) => source[key] !== undefined);
  const reference: GitReference = kind ? { kind, name: String(source[kind]) } : { kind: "default" };
  const [only, ...others] = await gitCogNames(context, { kind: "git", url: git, reference });
  if (only !== undefined && others.length === 0) return only;
  if (only === undefined) throw new CogError("unknown-cog", "that repository has no cog");
  throw new CogError(
    "several-cogs",
    `that repository has several cogs: ${[only, ...others].join(", ")}`,
    {
      hint: `name the one to add: \`cog add ${only} --git ...\``,
    },
  );
}
