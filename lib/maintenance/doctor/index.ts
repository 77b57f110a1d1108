// The effective settings of this machine, and what is wrong with them. Changes nothing, and shows no secret.

export { diagnose } from "./diagnose.ts";
export type { Diagnosis, Setting } from "./model.ts";
