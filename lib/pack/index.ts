// From a cog's folder to its signed archive: which files ship, and the manifest that goes with them.

export { type Draft, draftCog } from "./draft.ts";
export { listDraft, type PackedCog, packDraft } from "./pack.ts";
export { gitRoot } from "./patterns.ts";
export { knownSecrets } from "./secrets.ts";
export { selectFiles, wouldShip } from "./select.ts";
