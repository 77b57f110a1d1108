import { statSync } from "node:fs";
import { CogError } from "../../base/errors/index.ts";
import { ifExists, namedPath, piecesOfFile } from "../../base/files/index.ts";

export interface OutputKind {
  /** As in "it is not an archive". */
  readonly name: string;
  readonly ending: string;
  readonly example: string;
  readonly startsLikeOne: (start: Buffer) => boolean;
}

/**
 * The file to replace for `--out` in the project at `root`. A slip such as `--out verum.toml` must
 * not cost the user a file, and a rename onto a device or a pipe would put a plain file in its place.
 */
export function outputFile(root: string, out: string, kind: OutputKind): string {
  const real = namedPath(root, out);
  const stats = ifExists(() => statSync(real));
  if (stats === undefined || (stats.isFile() && isOfKind(real, kind))) return real;
  const other = stats.isFile() ? `not ${kind.name}` : "not a regular file";
  const found = stats.isDirectory() ? "a folder" : other;
  throw new CogError("invalid-output", `${out} exists and is ${found}`, {
    hint: `give \`--out\` the name of a new file, such as \`${kind.example}\``,
  });
}

function isOfKind(path: string, { ending, startsLikeOne }: OutputKind): boolean {
  if (path.endsWith(ending)) return true;
  const [start] = piecesOfFile(path);
  return start === undefined || startsLikeOne(start);
}
