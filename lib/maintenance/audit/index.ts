// Checking a lock against its registries' advisories, and planning the moves that clear it.

export { auditLock, type AuditReport, type Finding } from "./audit.ts";
export { Auditor } from "./auditor.ts";
export { planFix } from "./fix.ts";
