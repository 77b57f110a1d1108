// What the compiler's loader accepts and refuses. `docs/reference/compiler.md` names the upstream commit.

export { archiveRefusals, exceededLimits } from "./archive.ts";
export {
  loadedDependencies,
  manifestRefusals,
  readableSections,
  type Refusal,
} from "./manifest.ts";
export { isLoadedSource, loadableName, moduleName, mountLine } from "./modules.ts";
