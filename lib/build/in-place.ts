import { lstatSync, realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { handOverAtExit, ifAllowed } from "../base/files/index.ts";
import type { Home } from "../project/home/index.ts";
import { compilerCacheFolder } from "../store/compiler-cache/index.ts";

const COMPILER_OUTPUTS = ["debug", "release", "test"];

/** Under `sudo` the compiler is root too, and writes to the project's `target`, the home and its own cache. */
export function handOverCompilerFiles({ folder, env }: Home, root: string): void {
  const target = join(root, "target");
  // A linked `target` may lead to a folder that holds much else.
  const isLinked = ifAllowed(() => lstatSync(target))?.isSymbolicLink();
  const outputs = isLinked ? COMPILER_OUTPUTS.map((name) => join(target, name)) : [target];
  const own = [folder, dirname(compilerCacheFolder(env))].map(
    (path) => ifAllowed(() => realpathSync.native(path)) ?? path,
  );
  for (const path of [...outputs, ...own]) handOverAtExit(path);
}
