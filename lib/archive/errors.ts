import { CogError } from "../base/errors/index.ts";

export function invalidArchive(...causes: string[]): CogError {
  return new CogError("invalid-archive", "this is not a valid cog archive", {
    causes,
    hint: "its publisher can make a valid archive with `cog pack`",
  });
}

/** `excess` ends the sentence "the archive ...". */
export function tooLarge(excess: string): CogError {
  return new CogError("too-large", `the archive ${excess}`, {
    hint: "its publisher can leave files out with `[cog] exclude`; `cog pack --list` shows them all",
  });
}
