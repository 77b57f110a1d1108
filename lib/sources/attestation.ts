// Finding what a registry says of a release: in its index entry, or in what this machine kept of one.

import { CogError } from "../base/errors/index.ts";
import { cogSubject, historyOf, replayHistory } from "../formats/history/index.ts";
import type { Pin } from "../formats/lockfile/index.ts";
import { nameKey } from "../formats/names.ts";
import { formatOrigin } from "../formats/origin.ts";
import {
  type CogIndex,
  deprecationOf,
  type ReleaseFacts,
  releaseMismatch,
} from "../formats/protocol/index.ts";
import { readReceipts, type Receipt, type Summary } from "../store/index.ts";
import { type Attestation, lockedPin } from "./admit.ts";
import { yankOf } from "./availability.ts";
import type { RegistryCandidate, SourceTools } from "./model.ts";
import { checkAgainstPin } from "./pin-check.ts";
import { isSameVersion } from "./registry.ts";

/** How the store's receipts name the source of a cog. Stores hold these names, so their form is fixed. */
export function sourceOf({ origin, commit }: Pin): string {
  const named =
    origin.kind === "git"
      ? { ...origin, url: origin.url.replace(/(?:\/?\.git)?\/?$/, "") }
      : origin;
  return formatOrigin(named) + (commit === undefined ? "" : `#${commit}`);
}

export function receiptsOf({ checksum }: Pin, { context }: SourceTools): Record<string, Receipt> {
  return checksum ? readReceipts(context.store.entryFolder(checksum)) : {};
}

/** The newest attestation that this machine has, found with no request. */
export function knownAttestation(
  candidate: RegistryCandidate,
  tools: SourceTools,
): Attestation | undefined {
  const { name, origin, archive } = candidate;
  const cache = tools.context.indexCache(origin.url);
  const receipt = receiptsOf(candidate, tools)[sourceOf(candidate)];
  const isCurrent = receipt?.cacheMark && receipt.cacheMark === cache.markOf(nameKey(name));
  const index = isCurrent ? undefined : cache.read(nameKey(name))?.index;
  // A receipt outweighs an entry that lacks the release, as after a take-down. A vendor folder does not.
  const isUsable =
    !receipt || index?.versions.some(({ checksum }) => checksum === archive.checksum);
  const cached = index && isUsable && attestationIn(index, "index cache", candidate, tools);
  if (cached) return cached;
  if (receipt?.history) {
    const history = replayHistory(cogSubject(name), receipt.history, { isVerified: true });
    return { ...receipt, from: "store's receipt", history };
  }
  const locked = lockedPin(candidate);
  const history = locked && tools.vendored?.historyOf(locked);
  return history && { from: "vendor folder", history };
}

/** `undefined` if `index` lacks the version. Throws if it has another release under it. */
export function attestationIn(
  index: CogIndex,
  from: Attestation["from"],
  candidate: RegistryCandidate,
  { staging }: SourceTools,
): Attestation | undefined {
  const listed = index.versions.find((release) => isSameVersion(release, candidate));
  if (listed === undefined) return undefined;
  const [locked, { name, archive }] = [lockedPin(candidate), candidate];
  if (locked) checkAgainstPin(locked, listed);
  for (const record of [{ name, release: archive }, staging.read(archive.checksum)?.record])
    if (record && record.release !== listed) checkAgainstIndex(record, index.name, listed);
  return {
    from,
    history: historyOf(index),
    identities: index.identities,
    yank: yankOf(listed),
    deprecated: deprecationOf(index, listed),
  };
}

export function checkAgainstIndex(record: Summary, name: string, listed: ReleaseFacts): void {
  const fact =
    nameKey(record.name) === nameKey(name) && record.release
      ? releaseMismatch(record.release, listed)
      : "name";
  if (fact === undefined) return;
  throw new CogError(
    "index-mismatch",
    `the index and the signed archive of \`${name} ${listed.version}\` disagree on its ${fact}`,
    { hint: "the registry's data is damaged or was tampered with; tell its operator" },
  );
}
