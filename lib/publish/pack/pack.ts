import {
  OWN_FILES,
  sortedByPath,
  type VerifiedArchive,
  writeArchive,
} from "../../archive/index.ts";
import { CogError } from "../../base/errors/index.ts";
import type { SigningKey } from "../../formats/signing/index.ts";
import { count } from "../../base/text/index.ts";
import type { Draft } from "./draft.ts";
import { outputFile, type OutputKind } from "./output-file.ts";

const ARCHIVE: OutputKind = {
  name: "an archive",
  ending: ".cog",
  example: "gears.cog",
  startsLikeOne: (start) => start.toString("hex", 0, 2) === "1f8b",
};

export interface PackedCog {
  readonly path: string;
  readonly archive: VerifiedArchive;
}

export async function packDraft(draft: Draft, key: SigningKey): Promise<PackedCog> {
  const { manifestText, files, generated, root, out, problems } = draft;
  if (manifestText === undefined || files === undefined || problems.length > 0)
    throw refusal(problems);
  const entries = { manifestText, files: [...files, ...generated] };
  const file = outputFile(root, out, ARCHIVE);
  return { path: out, archive: await writeArchive({ ...entries, out: file, key }) };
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
