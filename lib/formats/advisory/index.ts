// OSV advisories: reading them, and deciding which versions they affect and how badly.

export {
  ADVISORIES_FORMAT,
  ADVISORIES_PATH,
  DatabaseSchema,
  type Receipt,
  ReceiptSchema,
} from "./messages.ts";
export { affecting, lowestFix } from "./evaluate.ts";
export { type Advisory, type Outline, outlineOf, parseAdvisory } from "./osv.ts";
export { type Severity, severityOf } from "./severity.ts";
export { checkSubmission, readAdvisoryFile, type Submission } from "./submission.ts";
