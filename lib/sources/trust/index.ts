// The user's policy on whose cogs may be installed, and how fresh.

export { ReleaseAge } from "./age.ts";
export { type Signer, TrustPolicy } from "./policy.ts";
export { checkTrustKey, parseTrustLevel, readRules, TRUST_LEVELS } from "./rules.ts";
export { checkPublisher, namePattern, readPublisherPins } from "./publishers.ts";
export { removeTrust, whatApplies } from "./remove.ts";
export { normalizePattern } from "./patterns.ts";
