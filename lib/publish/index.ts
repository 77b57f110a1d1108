// Checking a packed cog against a registry, and uploading it.

export { checkRelease } from "./check.ts";
export { type Publisher, findPublisher, upload } from "./upload.ts";
export { setYank } from "./yank.ts";
