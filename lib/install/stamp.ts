import { rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Context } from "../context/index.ts";
import { ifAllowed } from "../files/index.ts";
import type { LockFile } from "../lockfile/index.ts";
import type { Project } from "../project/index.ts";
import { formatStamp, type Invocation, markOf, stampPath } from "../stamp/index.ts";
import { encodeText, type StyledText } from "../text/index.ts";
import type { SyncResult } from "./sync.ts";

const MANIFEST_NAMES = ["verum.toml", "Verum.toml"];

interface Install {
  readonly context: Context;
  readonly project: Project;
  readonly lock: LockFile;
}

/**
 * Call before the install, so that a change during it shows. Call what it answers after an install
 * that had nothing to warn of, to let the same invocation end at once next time.
 */
export function startStamp(
  invocation: Invocation,
  { context, project, lock }: Install,
): (result: SyncResult) => void {
  const { root } = project;
  // A workspace has more inputs than a stamp lists, and so has a trust policy.
  if (
    root.folder !== invocation.folder ||
    root.manifest.workspace ||
    context.trust.rules.length > 0
  )
    return () => {};
  const others = [...manifestPaths(root.folder), join(root.folder, "Verum.lock")].filter(
    (path) => path !== root.path && path !== lock.path,
  );
  const marks = marksOf([context.home.configPath, ...others]);
  return ({ graph, links, lockText }) => {
    const origins = [...graph.values()].flatMap(({ offer, isMember }) =>
      isMember ? [] : offer.origin,
    );
    if (lockText === undefined || origins.some(({ kind }) => kind === "path")) return;
    const registries = new Set(
      origins.flatMap((origin) => (origin.kind === "registry" ? origin.url : [])),
    );
    const yanks = [...registries].map((url) => context.registry(url).yanksFolder);
    ifAllowed(() => {
      const stamp = formatStamp(invocation, {
        contents: [
          [root.path, bytesOf(root)],
          [lock.path, bytesOf(lockText)],
        ],
        marks: [...marks, ...marksOf(yanks)],
        links: links.map(({ name, folder }) => [name, folder]),
      });
      // Half a stamp is no stamp. It is made anew, so that a link in its place is not written through.
      rmSync(stampPath(root.folder), { force: true });
      writeFileSync(stampPath(root.folder), stamp, { flag: "wx" });
    });
  };
}

/** One that appears in a folder above could make the project a workspace's member. */
function manifestPaths(folder: string): string[] {
  const here = MANIFEST_NAMES.map((name) => join(folder, name));
  return folder === dirname(folder) ? here : [...here, ...manifestPaths(dirname(folder))];
}

/** A path that cannot be looked at gets a mark that never matches. */
function marksOf(paths: readonly string[]): [string, string][] {
  return paths.map((path) => [path, ifAllowed(() => markOf(path)) ?? "unknown"]);
}

function bytesOf(text: StyledText): string {
  return Buffer.from(encodeText(text)).toString("latin1");
}
