// Modes do not bind root, so under root these tests act as `nobody`.

import { execFileSync } from "node:child_process";
import { chmodSync, cpSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { COG } from "./command.ts";
import { scratch } from "./scratch.ts";

export const IS_ROOT = process.getuid?.() === 0;
export const USER = IS_ROOT ? 65534 : undefined;

/** Gives `folders` to the user, and returns the `as` option of a run, with a copy of the command that the user can read. */
export function ordinaryUser(...folders: string[]) {
  const copy = scratch();
  chmodSync(copy, 0o755);
  cpSync(dirname(COG), join(copy, "dist"), {
    recursive: true,
    filter: (path) => !path.includes(".cache"),
  });
  cpSync(join(dirname(COG), "../package.json"), join(copy, "package.json"));
  giveToUser(copy, ...folders);
  return { command: join(copy, "dist", basename(COG)), id: USER };
}

export function giveToUser(...paths: string[]): void {
  if (IS_ROOT) execFileSync("chown", ["-hR", `${USER}:${USER}`, ...paths]);
}

/** Runs `rm -rf` on all that is in `folder`, and throws if something stays. */
export function emptyAsUser(folder: string): void {
  execFileSync("sh", ["-c", "rm -rf ./* ./.[!.]*"], { cwd: folder, uid: USER, gid: USER });
}

/** The paths in `folders` whose owner or group is not `id`. */
export function notOwnedBy(id: number | undefined, ...folders: string[]): string[] {
  const test = ["!", "-user", `${id}`, "-o", "!", "-group", `${id}`];
  return execFileSync("find", [...folders, ...test], { encoding: "utf8" })
    .split("\n")
    .filter(Boolean);
}
