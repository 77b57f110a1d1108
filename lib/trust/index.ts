// The user's policy on whose cogs may be installed, and how fresh.

export { ReleaseAge } from "./age.ts";
export { type Signer, TrustPolicy, type Verdict } from "./policy.ts";
export {
  checkTrustKey,
  parseTrustLevel,
  readRules,
  type Rule,
  TRUST_LEVELS,
  type TrustLevel,
} from "./rules.ts";
export { normalizePattern } from "./patterns.ts";
