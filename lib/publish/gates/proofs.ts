// Whether the files that ship include the proofs that the verification level needs.

import { statSync } from "node:fs";
import { missingProofs } from "../../archive/index.ts";
import type { Gate } from "../model.ts";

export const proofGate: Gate =
  () =>
  ({ cog, draft: { files }, packed }) => {
    const sized =
      packed?.archive.files ??
      files?.map(({ path, source }) => ({ path, size: statSync(source.file).size }));
    const problem = sized && missingProofs(cog.manifest.cog, sized);
    return problem ? [problem] : [];
  };
