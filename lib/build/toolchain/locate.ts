import { accessSync, constants, statSync } from "node:fs";
import { basename, delimiter, isAbsolute, join, resolve } from "node:path";
import { expandTilde, type Home } from "../../project/home/index.ts";

/**
 * The absolute path of `program`, if it can be run. The system's own search would start from the
 * folder that the command runs in, whose files are a dependency's.
 */
export function locateProgram(program: string, { folder, env }: Home): string | undefined {
  const places =
    basename(program) === program
      ? (env.PATH ?? "")
          .split(delimiter)
          .filter((place) => isAbsolute(place))
          .map((place) => join(place, program))
      : [resolve(folder, expandTilde(program))];
  const endings = process.platform === "win32" ? [".exe", ""] : [""];
  return places.flatMap((path) => endings.map((ending) => path + ending)).find(isProgram);
}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
