// What earlier installs linked, by the bytes of their manifest and lock.

import { readdirSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { CachedArchive } from "../../store/compiler-cache/index.ts";
import { ifAllowed, writeAtomic } from "../../base/files/index.ts";
import { sha256Hex } from "../../formats/signing/index.ts";
import { type Inputs, type Invocation, marksOf } from "../stamp/index.ts";

const FORMAT = 2;
/** A file is named by so many digits of its key, which bounds their number without any clean-up. */
const SLOT_DIGITS = 2;

/** `marks` are those of the home's own files. */
interface Outcome extends Omit<Inputs, "contents"> {
  readonly archives: readonly CachedArchive[];
}

interface Memory extends Outcome {
  readonly key: string;
}

/** For an install of registry cogs alone, which nothing in the project's folder but `contents` decided. */
export function rememberInstall(
  home: string,
  invocation: Invocation,
  inputs: Inputs,
  archives: readonly CachedArchive[],
): void {
  const { contents, marks, links } = inputs;
  const key = keyOf(home, invocation, contents);
  const text = JSON.stringify({ key, marks, links, archives } satisfies Memory);
  ifAllowed(() => writeAtomic(slotOf(home, key), text, { disposable: true }));
}

/** Throws if there is no memory, or a damaged one. */
export function recall(
  home: string,
  invocation: Invocation,
  contents: Inputs["contents"],
): Outcome | undefined {
  const key = keyOf(home, invocation, contents);
  const memory = JSON.parse(readFileSync(slotOf(home, key), "utf8")) as Memory;
  const now = marksOf(memory.marks.map(([path]) => path));
  const isCurrent = now.every(
    ([, mark], at) => mark !== "unknown" && mark === memory.marks[at]?.[1],
  );
  return memory.key === key && isCurrent && standsAlone(invocation.folder) ? memory : undefined;
}

/** A manifest above, in any letter case, could make the project a workspace's member. */
function standsAlone(folder: string): boolean {
  const parent = dirname(folder);
  if (parent === folder) return true;
  const names = ifAllowed(() => readdirSync(parent)) ?? [];
  return !names.some((name) => /^verum\.toml$/i.test(name)) && standsAlone(parent);
}

function keyOf(home: string, { words }: Invocation, contents: Inputs["contents"]): string {
  const files = contents.map(([path, bytes]) => `${basename(path)} ${sha256Hex(bytes)}`);
  return sha256Hex(JSON.stringify([FORMAT, home, words, files.sort()]));
}

function slotOf(home: string, key: string): string {
  return join(home, "cache/cog-v1/installs", key.slice(0, SLOT_DIGITS));
}
