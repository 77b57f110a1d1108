// From a project and its lock to the cogs that it uses.

export { type FeatureChoice, selectFeatures, selectionOf, WHOLE_LOCK } from "./features.ts";
export {
  candidatesOf,
  type Graph,
  type GraphNode,
  lockedCogs,
  type UpdateScope,
  neededBy,
  NO_UPDATES,
} from "./model.ts";
export { lockedError } from "./failure.ts";
export { newestThatFits } from "./newest.ts";
export { solverInputOf, withEveryFeature } from "./solver-input.ts";
export { resolveGraph, resolvePart } from "./resolve.ts";
export { isPartial, unlinkedPins } from "./unlinked.ts";
export { attempt, isRequest } from "./attempt.ts";
export { reasonsOf } from "./thresholds.ts";
export { forwardedFeature, isInherited } from "./own-entries.ts";
