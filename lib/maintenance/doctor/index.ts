// What is in force on this machine, and what is wrong with it. Changes nothing, and shows no secret.

export { diagnose } from "./diagnose.ts";
export type { Diagnosis, Setting } from "./model.ts";
