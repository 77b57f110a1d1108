// `verum.toml`: finding it and reading it into checked values.

export { checkBreakingReason } from "./breaking.ts";
export { cogSection, cogTable, LIST_KEYS, missingKey, withCogValues } from "./cog.ts";
export { DEPENDENCY_SECTIONS } from "./dependency.ts";
export { checkFeatureName, featureItemTarget } from "./features.ts";
export { findManifest, isManifestName, type ManifestFile, readerOf, readManifest } from "./file.ts";
export {
  FILE_KEYS,
  type Inheritance,
  inheritCogKeys,
  isSharedKey,
  namedFile,
  README_NAMES,
  whyUnresolved,
} from "./inherit.ts";
export type * from "./model.ts";
export { parseManifest, PLACEHOLDER_REGISTRY, requireCog } from "./parse.ts";
export {
  COMMON_SECTIONS,
  duration,
  MANIFEST_SHAPE,
  TOOL_SECTIONS,
  TOOLCHAIN_SECTIONS,
} from "./shape.ts";
export {
  meetsLevel,
  parseVerificationLevel,
  VERIFICATION_LEVELS,
  type VerificationLevel,
} from "./verification.ts";
