// Re-hashing all that a project uses against its lock, and restoring what has changed.

export { type Finding, type Survey, surveyProject } from "./survey.ts";
export { repairProject } from "./repair.ts";
