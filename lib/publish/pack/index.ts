// From a cog's folder to its signed archive: the files that ship, and the manifest that goes with them.

export { selectFiles } from "../../project/packlist/index.ts";
export { type Draft, draftCog } from "./draft.ts";
export { outputFile, type OutputKind } from "./output-file.ts";
export { listDraft, type PackedCog, packDraft } from "./pack.ts";
