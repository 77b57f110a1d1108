import { CogError } from "../../base/errors/index.ts";
import { excerpt, nearest } from "../../base/text/index.ts";
import { nameKey } from "../names.ts";
import type { LockFile } from "./file.ts";
import type { LockedCog } from "./model.ts";

/** The entry that a user names on the command line. */
export function findLocked({ cogs, saved }: LockFile, name: string): LockedCog {
  const found = cogs.find((cog) => nameKey(cog.name) === nameKey(name));
  if (found) return found;
  const [bare = name, version] = name.split("@");
  if (version !== undefined) {
    throw new CogError("not-a-dependency", `\`${excerpt(name)}\` is not a cog's name`, {
      hint: `the lock has one version of each cog, so \`${excerpt(bare)}\` is enough; \`cog update\` takes a version to move to as \`--precise\``,
    });
  }
  const meant = nearest(
    name,
    cogs.map((cog) => cog.name),
  );
  const otherwise = saved ? "`cog tree` shows what the project uses" : "run `cog install` first";
  throw new CogError("not-a-dependency", `\`${excerpt(name)}\` is not in the lock`, {
    hint: meant ? `did you mean \`${meant}\`?` : otherwise,
  });
}
