import { readManifest } from "../../formats/manifest/index.ts";
import type { Candidate } from "../../sources/index.ts";

interface Declared {
  readonly description: string | undefined;
  readonly license: string | undefined;
}

/** From the cog's own verified files, never from an index, so it must have been fetched. */
export function declaredBy({ local, folder }: Candidate): Declared {
  const cog = (local ?? readManifest(folder))?.manifest.cog;
  // A multi-line string has the line ends of its checkout.
  const tidy = (text: string | undefined): string | undefined => text?.replaceAll("\r\n", "\n");
  return { description: tidy(cog?.description), license: tidy(cog?.license)?.trim() || undefined };
}
