import type { Gate } from "../model.ts";
import { dependencyGate } from "./dependencies.ts";
import { destinationGate, nameGate, ownerGate, versionGate } from "./registry.ts";

/** Every parcel goes through all of these before the first is uploaded. */
export const GATES: readonly Gate[] = [
  destinationGate,
  nameGate,
  ownerGate,
  versionGate,
  dependencyGate,
];
