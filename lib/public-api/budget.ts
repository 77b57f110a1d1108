import { CogError } from "../base/errors/index.ts";
import { LIMITS } from "../base/limits.ts";
import { byteSize } from "../base/text/index.ts";

const ENTRY_BYTES = 160;

/** Globs and `implement` headers multiply, so a small source can describe a huge API. */
export class Budget {
  private left: number = LIMITS.apiBytes;

  spend(characters: number = 0): void {
    this.left -= ENTRY_BYTES + characters;
    if (this.left >= 0) return;
    throw new CogError("api-too-large", `the API is over ${byteSize(LIMITS.apiBytes)}`, {
      hint: "split the cog, or mount names instead of `*`",
    });
  }
}
