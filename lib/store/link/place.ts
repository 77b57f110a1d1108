import * as fs from "node:fs";
import { join } from "node:path";
import { CogError, systemCode } from "../../base/errors/index.ts";
import { removeTree, temporaryName } from "../../base/files/index.ts";
import type { Reporter } from "../../base/reporter.ts";
import { firstOf } from "../../base/text/index.ts";
import { writeCopies } from "./copies.ts";
import { cogsFolder, type Link, type Places, readLinks, writeLinks } from "./links.ts";
import { copiesIn, type Placing, readInstalled, recordInstalled } from "./record.ts";

/** How a file system says that it has no links. */
const NO_LINKS = new Set(["EPERM", "ENOTSUP", "EOPNOTSUPP", "ENOSYS", "EINVAL", "EISDIR"]);

export interface Placed {
  readonly changedLinks: number;
  readonly areCopies: boolean;
}

interface PlaceOptions {
  /** From `readLinks`. */
  readonly existing: ReadonlyMap<string, string>;
  /** Default: as the last install did. */
  readonly placing?: Placing | undefined;
  readonly reporter: Reporter;
}

/** Makes our links and copies in `target/cogs` exactly `wanted`. Other files stay. */
export function placeCogs(root: string, wanted: readonly Link[], options: PlaceOptions): Placed {
  const { existing, placing, reporter } = options;
  fs.mkdirSync(cogsFolder(root), { recursive: true });
  const folder = fs.realpathSync(cogsFolder(root));
  const installed = readInstalled(folder);
  const places = { folder, links: existing, copies: copiesIn(folder, installed) };
  const names = wanted.map(({ name }) => name);
  refuseObstacles(places, new Set(names));
  const removed = removeUnwanted(places, new Set(names));
  // The record says `copy` for as long as there may be one, wherever the command is killed.
  if ((placing ?? installed?.placing) === "copy") {
    recordInstalled(folder, { placing: "copy", names });
    return { changedLinks: removed + writeCopies(places, wanted, reporter), areCopies: true };
  }
  try {
    const changedLinks = removed + writeLinks(places, wanted);
    recordInstalled(folder, { placing: "link", names });
    return { changedLinks, areCopies: false };
  } catch (error) {
    if (!isLinkRefused(error)) throw error;
    reporter.warn(`${folder} cannot hold links, so the cogs are copied, as \`--copy\` does`);
    return placeCogs(root, wanted, { existing: readLinks(root), placing: "copy", reporter });
  }
}

export function isLinkRefused(error: unknown): boolean {
  return (
    NO_LINKS.has(systemCode(error) ?? "") && (error as NodeJS.ErrnoException).syscall === "symlink"
  );
}

function removeUnwanted({ folder, links, copies }: Places, wanted: ReadonlySet<string>): number {
  const unwanted = [...links.keys(), ...copies].filter((name) => !wanted.has(name));
  for (const name of unwanted) {
    const gone = temporaryName(join(folder, name));
    fs.renameSync(join(folder, name), gone);
    removeTree(gone);
  }
  return unwanted.length;
}

function refuseObstacles({ folder, links, copies }: Places, wanted: ReadonlySet<string>): void {
  const [obstacle, ...others] = fs
    .readdirSync(folder)
    .filter((name) => wanted.has(name) && !links.has(name) && !copies.has(name));
  if (obstacle === undefined) return;
  throw new CogError(
    "link-blocked",
    `${join(folder, obstacle)} is in the way, and cog did not put it there`,
    {
      causes: firstOf(others.map((name) => `so is ${join(folder, name)}`)),
      hint: `move ${others.length > 0 ? "them" : "it"} away and run the command again`,
    },
  );
}
