// The public API of a cog, read from its sources and compared between releases. See `docs/reference/public-api.md`.

export { type ApiChange, describeChange, diffApi } from "./diff.ts";
export { type Api, type ApiItem, READER } from "./format.ts";
export { isApiSource } from "./layout.ts";
export { type Packed, PackedList } from "./packed.ts";
export { ApiReader } from "./reader.ts";
export { ApiParser, apiPieces, formatApi, parseApi } from "./rows.ts";
export { baselineFor, nextBreakingVersion } from "./versions.ts";
