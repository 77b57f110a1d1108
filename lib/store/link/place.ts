import { symlinkSync } from "node:fs";
import { isAbsolute, join, relative, resolve } from "node:path";
import { CogError, systemCode } from "../../base/errors/index.ts";
import {
  handOver,
  ifAllowed,
  isInside,
  makeFolder,
  removeAtomic,
  replaceTree,
  retrying,
} from "../../base/files/index.ts";
import type { Reporter } from "../../base/reporter.ts";
import { firstOf } from "../../base/text/index.ts";
import { copyOf } from "./copies.ts";
import { type CogsFolder, readCogsFolder } from "./folder.ts";
import type { Link, Placement } from "./model.ts";
import { type Placing, recordInstalled } from "./record.ts";

/** How a file system says that it has no links. */
const NO_LINKS = new Set(["EPERM", "ENOTSUP", "EOPNOTSUPP", "ENOSYS", "EINVAL", "EISDIR"]);

export interface Placed {
  /** The names in `target/cogs` that were made or replaced. */
  readonly linked: readonly string[];
  readonly unlinked: readonly string[];
  readonly areCopies: boolean;
}

interface PlaceOptions {
  /** Default: as the last install did. */
  readonly placing?: Placing | undefined;
  readonly reporter: Reporter;
}

/** Makes cog's links or copies in `target/cogs` exactly `wanted`. All else there stays. */
export function placeCogs(root: string, wanted: readonly Link[], options: PlaceOptions): Placed {
  const { reporter } = options;
  const found = readCogsFolder(root);
  try {
    if ((options.placing ?? found.installed?.placing) !== "copy")
      return linkCogs(root, wanted, found);
  } catch (error) {
    if (!isLinkRefused(error)) throw error;
    reporter.warn(`${found.folder} cannot hold links, so the cogs are copied, as \`--copy\` does`);
    return placeCogs(root, wanted, { placing: "copy", reporter });
  }
  return arrange(root, found, wanted, "copy", (link) => copyOf(link, reporter));
}

/** Call it before `placeCogs`. What it returns puts today's links back; copies are gone once replaced. */
export function rememberLinks(root: string): () => void {
  const { folder, entries, installed } = readCogsFolder(root);
  const links = [...entries].flatMap(([name, { target, isRemovable }]) =>
    target !== undefined && isRemovable
      ? { name, folder: resolve(folder, target), isRelative: !isAbsolute(target) }
      : [],
  );
  return () => {
    if (installed?.placing !== "copy") ifAllowed(() => linkCogs(root, links));
  };
}

/** What `placeCogs` would change. It writes nothing. */
export function previewCogs(
  root: string,
  wanted: readonly Link[],
  { placing, reporter }: PlaceOptions,
): Placed {
  const found = readCogsFolder(root);
  const areCopies = (placing ?? found.installed?.placing) === "copy";
  const { outdated, unlinked } = differences(root, found, wanted, (link) =>
    areCopies ? copyOf(link, reporter) : linkTo(link, found.folder),
  );
  return { linked: [...outdated.keys()], unlinked, areCopies };
}

/** As `placeCogs`, but it throws where links cannot be made, and so loads none of the code for copies. */
export function linkCogs(
  root: string,
  wanted: readonly Link[],
  found: CogsFolder = readCogsFolder(root),
): Placed {
  return arrange(root, found, wanted, "link", (link) => linkTo(link, found.folder));
}

function arrange(
  root: string,
  found: CogsFolder,
  wanted: readonly Link[],
  placing: Placing,
  placementOf: (link: Link) => Placement,
): Placed {
  const { folder, entries, installed } = found;
  const { outdated, unlinked } = differences(root, found, wanted, placementOf);
  makeFolder(folder);

  const names = wanted.map(({ name }) => name);
  for (const name of unlinked) removeAtomic(join(folder, name));
  // Recorded first, and as `copy` while there may be one, so that a kill leaves nothing unrecorded.
  recordInstalled(folder, { placing: installed?.placing === "copy" ? "copy" : placing, names });

  for (const [name, { create }] of outdated) {
    const path = `${folder}/${name}`;
    if (entries.has(name) || placing === "copy") replaceTree(path, create);
    else {
      create(path);
      handOver(path);
    }
  }
  if (installed?.placing === "copy") recordInstalled(folder, { placing, names });
  return { linked: [...outdated.keys()], unlinked, areCopies: placing === "copy" };
}

function differences(
  root: string,
  found: CogsFolder,
  wanted: readonly Link[],
  placementOf: (link: Link) => Placement,
): { outdated: Map<string, Placement>; unlinked: string[] } {
  const { folder, entries } = found;
  refuseObstacles(root, found, wanted);
  const outdated = new Map<string, Placement>();
  for (const link of wanted) {
    const [entry, placement] = [entries.get(link.name), placementOf(link)];
    if (!entry || !placement.isAt(`${folder}/${link.name}`, entry.target))
      outdated.set(link.name, placement);
  }
  const kept = new Set(wanted.map(({ name }) => name));
  const unlinked = [...entries].flatMap(([name, { isRemovable }]) =>
    isRemovable && !kept.has(name) ? name : [],
  );
  return { outdated, unlinked };
}

/** EPERM is not waited out here: a file system without links says it, and the caller then copies. */
export function makeLink(target: string, path: string): void {
  retrying(
    () => symlinkSync(target, path, "junction"),
    (error) => systemCode(error) === "EBUSY",
  );
}

export function isLinkRefused(error: unknown): boolean {
  return (
    NO_LINKS.has(systemCode(error) ?? "") && (error as NodeJS.ErrnoException).syscall === "symlink"
  );
}

function linkTo({ folder, isRelative }: Link, from: string): Placement {
  const target = isRelative ? relative(from, folder) : folder;
  return {
    isAt: (_path, found) => found === target,
    create: (path) => makeLink(target, path),
  };
}

function refuseObstacles(root: string, found: CogsFolder, wanted: readonly Link[]): void {
  const { folder, entries, installed } = found;
  const blocked = wanted.filter((link) => {
    const entry = entries.get(link.name);
    return entry && !entry.isReplaceable && !linkTo(link, folder).isAt(folder, entry.target);
  });
  // A linked `target` may lead to any folder named `cogs`, such as the compiler's cache.
  const isUnknown = installed === undefined && !isInside(root, folder);
  const foreign = [...(isUnknown ? entries : [])].flatMap(([name, { target }]) =>
    target === undefined && !name.startsWith(".") ? name : [],
  );
  const [first, ...others] = new Set([...blocked.map(({ name }) => name), ...foreign]);
  if (first === undefined) return;
  const message = `${join(folder, first)} is in the way, and cog did not put it there`;
  throw new CogError("link-blocked", message, {
    causes: firstOf(others.map((name) => `so is ${join(folder, name)}`)),
    hint: `move ${others.length > 0 ? "them" : "it"} away and run the command again`,
  });
}
