// The licences that dependencies declare, and whether the project allows them.

export { declaredBy } from "./declared.ts";
export { readPolicy } from "./policy.ts";
export {
  type LicensedCog,
  listLicenses,
  requireAllowed,
  warnOfUnusedExceptions,
} from "./report.ts";
