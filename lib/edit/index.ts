// Changing the dependencies of a manifest.

export { type Addition, planAdd } from "./add.ts";
export type { Plan } from "./plan.ts";
export { planRemove } from "./remove.ts";
