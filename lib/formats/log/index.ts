// A registry's transparency log; `docs/reference/log.md` describes its formats.

export * from "./checkpoint.ts";
export * from "./keys.ts";
export * from "./leaf.ts";
export * from "./merkle.ts";
export * from "./proof.ts";
export * from "./tiles.ts";
export * from "./tree.ts";
export * from "./wire.ts";
