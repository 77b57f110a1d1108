// What is in force on this machine, and what is wrong with it. Changes nothing, and shows no secret.

export { diagnose, type DoctorOptions } from "./diagnose.ts";
export type { Check, Diagnosis, Setting } from "./model.ts";
