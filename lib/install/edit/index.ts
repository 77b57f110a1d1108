// Planning changes to the dependencies in manifests and the lock.

export { type Addition, planAdd } from "./add.ts";
export type { Plan } from "./plan.ts";
export { planRemove } from "./remove.ts";
export { namesOfPackages, planPrecise, planUpdate } from "./update.ts";
export { setFields, writtenAt } from "./entry.ts";
export { planUpgrade, raised } from "./upgrade.ts";
export { nameAtSource } from "./source-name.ts";
export { acceptHistory } from "./accept.ts";
export { saveManifests } from "./save.ts";
export { planShared } from "./shared.ts";
