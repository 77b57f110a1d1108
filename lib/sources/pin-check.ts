import { CogError } from "../base/errors/index.ts";
import type { Pin } from "../formats/lockfile/index.ts";

const HINTS = {
  registry:
    "published bytes never change, so either the lock or the registry was altered; find out which",
  git: "a commit's files never change, so restore the lock from version control",
  ipfs: "what a CID names never changes, so the lock was altered; restore it, or delete this cog's entry from it",
  path: undefined,
};

/** A cog that differs from its pin is an error, never a reason to rewrite the lock. */
export function checkAgainstPin(
  pin: Pin,
  found: Pick<Pin, "checksum" | "content" | "signer">,
): void {
  for (const fact of ["checksum", "content", "signer"] as const)
    if (pin[fact] && pin[fact] !== found[fact]) throw pinMismatch(pin, fact, found[fact]);
}

export function pinMismatch(
  pin: Pin,
  fact: "version" | "checksum" | "content" | "signer" | "publisher",
  found: string = "none",
): CogError {
  const { name, version, origin } = pin;
  return new CogError(
    "checksum-mismatch",
    `the ${fact} of \`${name} ${version}\` differs from the lock's`,
    {
      causes: [`the lock has ${pin[fact] ?? "none"}`, `the cog has ${found}`],
      hint: HINTS[origin.kind],
    },
  );
}
