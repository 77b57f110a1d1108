import { CogError } from "../base/errors/index.ts";
import { type CogInfo, VERIFICATION_LEVELS } from "../formats/manifest/index.ts";
import type { ArchiveFile } from "./model.ts";

/**
 * The error for a cog that claims `certified` or higher without proofs. Empty and hidden files do
 * not count.
 */
export function missingProofs(
  { verification }: CogInfo,
  files: readonly Pick<ArchiveFile, "path" | "size">[],
): CogError | undefined {
  if (VERIFICATION_LEVELS.indexOf(verification) < VERIFICATION_LEVELS.indexOf("certified"))
    return undefined;
  if (
    files.some(({ path, size }) => size > 0 && path.startsWith("proofs/") && !path.includes("/."))
  )
    return undefined;
  return new CogError(
    "missing-proofs",
    `\`verification = "${verification}"\` needs files in \`proofs/\`, and none ships`,
    {
      hint: "put the proofs in `proofs/` or give `--artifacts`, or claim a level below `certified`",
    },
  );
}
