import { statSync } from "node:fs";
import { OWN_FILES, sortedByPath, type VerifiedArchive, writeArchive } from "../archive/index.ts";
import { CogError } from "../errors/index.ts";
import { ifExists, piecesOfFile } from "../files/index.ts";
import type { SigningKey } from "../signing/index.ts";
import { count } from "../text/index.ts";
import type { Draft } from "./draft.ts";

export interface PackedCog {
  readonly path: string;
  readonly archive: VerifiedArchive;
}

export async function packDraft(draft: Draft, key: SigningKey): Promise<PackedCog> {
  const { manifestText, files, generated, out, problems } = draft;
  if (manifestText === undefined || files === undefined || problems.length > 0)
    throw refusal(problems);
  refuseToOverwrite(out);
  return {
    path: out,
    archive: await writeArchive({ manifestText, files: [...files, ...generated], out, key }),
  };
}

/** The paths that `packDraft` would write, in the archive's order, whether or not one is a secret. */
export function listDraft({ manifestText, files, generated, problems }: Draft): string[] {
  if (manifestText === undefined || files === undefined) throw refusal(problems);
  const own = Object.values(OWN_FILES).map((path) => ({ path }));
  return sortedByPath([...own, ...files, ...generated]).map(({ path }) => path);
}

function refusal(problems: readonly CogError[]): CogError {
  const [first, ...others] = problems;
  if (first && others.length === 0) return first;
  return new CogError("cannot-pack", `cannot pack: found ${count(problems.length, "problem")}`, {
    causes: problems.flatMap(({ message, causes }) => [
      message,
      ...causes.map((line) => `  ${line}`),
    ]),
    hint: problems.flatMap(({ hint }) => hint ?? []).join("\n"),
  });
}

// A slip such as `--out verum.toml` must not cost the user a file.
function refuseToOverwrite(out: string): void {
  const stats = ifExists(() => statSync(out));
  if (stats === undefined) return;
  if (stats.isFile() && (out.endsWith(".cog") || stats.size === 0 || isGzip(out))) return;
  const kind = stats.isDirectory() ? "a folder" : "not an archive";
  throw new CogError("invalid-output", `${out} exists and is ${kind}`, {
    hint: "give `--out` the name of a new file, such as `gears.cog`",
  });
}

function isGzip(path: string): boolean {
  const [start] = piecesOfFile(path);
  return start?.toString("hex", 0, 2) === "1f8b";
}
