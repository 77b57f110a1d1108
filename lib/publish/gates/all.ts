import type { Gate } from "../model.ts";
import { apiGate } from "./api.ts";
import { compilerGate } from "./compiler.ts";
import { dependencyGate } from "./dependencies.ts";
import { dirtyGate } from "./dirty.ts";
import { lintGate } from "./lint.ts";
import { underPolicy } from "./policy.ts";
import { proofGate } from "./proofs.ts";
import { destinationGate, nameGate, ownerGate, versionGate } from "./registry.ts";

const packingGate: Gate =
  () =>
  ({ draft }) => [...draft.problems];

/** Every release goes through all of these before the first is uploaded. */
export const GATES: readonly Gate[] = [
  packingGate,
  destinationGate,
  nameGate,
  ownerGate,
  versionGate,
  dependencyGate,
  underPolicy(apiGate),
  proofGate,
  compilerGate,
  dirtyGate,
  lintGate,
];
