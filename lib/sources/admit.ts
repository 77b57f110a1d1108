// The one judgement of a registry's release, wherever its bytes and its key history were found.

import { CogError } from "../base/errors/index.ts";
import {
  cogSubject,
  type History,
  pinBreak,
  pinOf,
  publisherOf,
  replayHistory,
} from "../formats/history/index.ts";
import type { LockedCog, Pin } from "../formats/lockfile/index.ts";
import type { CogIndex, ReleaseFacts } from "../formats/protocol/index.ts";
import type { RegistryCandidate } from "./model.ts";
import { checkAgainstPin, pinMismatch } from "./pin-check.ts";
import { isSameVersion } from "./registry.ts";
import type { TrustPolicy } from "./trust/index.ts";

/** What a registry says of one release. */
export interface Attestation extends Pick<CogIndex, "identities"> {
  /** Where it was read. A vendor folder holds the key history alone, and no log proves an `unchecked mirror` to be current. */
  readonly from:
    | "registry"
    | "unchecked mirror"
    | "index cache"
    | "store's receipt"
    | "vendor folder";
  readonly history: History;
  readonly yank?: string | undefined;
  /** The owners' message. */
  readonly deprecated?: string | undefined;
}

export interface Verdict {
  /** The lock's entry for the release. */
  readonly pin: Pin & Partial<LockedCog>;
  readonly warnings: readonly string[];
}

/**
 * Checks a release against the lock, its cog's key history and the trust policy, and throws if it fails.
 * It reads and prints nothing. Only a locked release, offline, may come without an attestation.
 */
export function admitRelease(
  candidate: RegistryCandidate,
  attestation: Attestation | undefined,
  trust: TrustPolicy,
): Verdict {
  const { name, version, origin, archive, query } = candidate;
  const locked = lockedPin(candidate);
  if (locked) checkAgainstPin(locked, archive);
  const { history, identities, yank, deprecated } = attestation ?? {};
  const owner = history && publisherOf(history, archive.signer, archive.content);
  const publisher = owner ?? (history && locked?.publisher);
  const identity = identities?.find((attested) => attested.owner === publisher)?.identity;
  const isAttested =
    attestation && !["vendor folder", "unchecked mirror"].includes(attestation.from);
  const signer = {
    keys: [archive.signer],
    identity: isAttested ? identity : undefined,
    ownersKeys: history?.entries.flatMap((entry) => (entry.owner === publisher ? entry.keys : [])),
  };
  const [broken] = query.pins.flatMap((pin) => (history && breakOf(history, pin)) ?? []);
  const changed = `the key history of \`${name}\` is not the one in the lock`;
  const warnings: string[] = [];
  let pin = locked;
  if (history && (!locked?.history || query.scope === "newest")) {
    if (broken && trust.judge(name, origin, signer).level !== "trusted")
      throw new CogError("history-changed", changed, {
        causes: [broken],
        hint: `someone else may now be able to sign \`${name}\`; once its owners confirm the change, run \`cog trust accept ${name}\``,
      });
    if (broken) warnings.push(`${changed}, so its signer may have changed: ${broken}`);
    if (!query.pins.some((seen) => seen.history ?? seen.accepted))
      warnings.push(...resetWarnings(name, history));
    pin = newPin(candidate, history, identity);
  } else if (history && locked) {
    // The checksum fixes the bytes, so a locked release outlives whatever has happened to its key since.
    checkPublisher(locked, archive, history);
    if (broken) warnings.push(`${changed}: ${broken}`);
    if (!owner && history.retired.has(archive.signer))
      warnings.push(disownedWarning(name, version));
  }
  if (pin === undefined) throw new Error(`${name} ${version} is neither locked nor attested`);
  trust.admit(name, origin, signer);
  // Where the attested identity is unknown, the one that a lock or a mirror claims can refuse but not admit.
  for (const claimed of isAttested ? [] : [pin.identity, identity])
    trust.admit(name, origin, { ...signer, identity: claimed });
  if (yank)
    warnings.push(
      `\`${name} ${version}\` ${yank}; it stays because it is locked, and \`cog update ${name}\` moves on`,
    );
  if (deprecated) warnings.push(`\`${name} ${version}\` is deprecated: ${deprecated}`);
  return { pin, warnings };
}

/** The lock's entry for this very version. */
export function lockedPin(candidate: RegistryCandidate): Pin | undefined {
  return candidate.query.pins.find((pin) => isSameVersion(pin, candidate));
}

/** How `history` fails to continue what `pin` has seen or its user has accepted. */
export function breakOf(history: History, { history: seen, accepted }: Pin): string | undefined {
  const last = accepted ?? seen;
  return last && pinBreak(history, last);
}

export function disownedWarning(name: string, version: string): string {
  return `\`${name} ${version}\` was signed by a key that is now revoked, and its owners do not vouch for it; \`cog update ${name}\` moves on`;
}

/** On first use no pin can break, but a reset still means that no earlier key vouches for the present ones. */
function resetWarnings(name: string, { entries }: History): string[] {
  const reset = entries.findLast(({ action }) => action === "reset");
  if (reset === undefined) return [];
  return [
    `the key history of \`${name}\` has a reset (entry ${reset.seq}): the keys of ${reset.owner} were replaced by ${reset.by}, and no earlier key vouches for that; confirm it with the cog's owners`,
  ];
}

function newPin(
  { name, version, origin, archive }: RegistryCandidate,
  history: History,
  identity: string | undefined,
): Pin {
  const { checksum, content, signer } = archive;
  const publisher = publisherIn(history, name, archive);
  return {
    name,
    version,
    origin,
    checksum,
    content,
    signer,
    publisher,
    identity,
    history: pinOf(history),
  };
}

/** Checks the lock's `publisher` against the key history as it was when the lock pinned it, if the registry still has that. */
function checkPublisher(pin: Pin, release: ReleaseFacts, history: History): void {
  if (!pin.history || history.hashes[pin.history.seq] !== pin.history.head) return;
  const seen = history.entries.slice(0, pin.history.seq + 1);
  const then =
    seen.length === history.entries.length
      ? history
      : replayHistory(cogSubject(pin.name), seen, { isVerified: true });
  const publisher = publisherIn(then, pin.name, release);
  if (publisher !== pin.publisher)
    throw pinMismatch(pin, "publisher", `${publisher}'s key, not a key of ${pin.publisher}`);
}

function publisherIn(
  history: History,
  name: string,
  { version, signer, content }: ReleaseFacts,
): string {
  const publisher = publisherOf(history, signer, content);
  if (publisher !== undefined) return publisher;
  const standing = history.retired.has(signer) ? "was revoked" : "is not in the cog's key history";
  throw new CogError(
    "unknown-signer",
    `\`${name} ${version}\` is not signed by one of its owners`,
    {
      causes: [`the signing key ${signer} ${standing}`],
      hint: "do not use this release; tell the cog's owners and the registry's operator",
    },
  );
}
