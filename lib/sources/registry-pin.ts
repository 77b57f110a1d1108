import { CogError } from "../errors/index.ts";
import {
  cogSubject,
  type History,
  pinBreak,
  pinOf,
  publisherOf,
  replayHistory,
} from "../history/index.ts";
import type { Pin } from "../lockfile/index.ts";
import { nameKey } from "../names/index.ts";
import type { Origin } from "../origin/index.ts";
import type { CogIndex, ReleaseFacts } from "../protocol/index.ts";
import type { Reporter } from "../report/index.ts";
import { compareVersions } from "../resolver/index.ts";

/** The lock's entry for a chosen release, once its signer is proven and the old pins are honoured. */
export function pinRelease(
  index: CogIndex,
  release: ReleaseFacts,
  origin: Origin,
  pins: readonly Pin[],
  reporter: Reporter,
): Pin {
  const { name } = index;
  const { version, checksum, content, signer } = release;
  const same = pins.find((pin) => compareVersions(pin.version, version) === 0);
  if (same) checkAgainstPin(same, name, release);
  const history = replayHistory(cogSubject(name), index.history);
  const [broken] = pins.flatMap((pin) => (pin.history && pinBreak(history, pin.history)) ?? []);
  if (same?.history) {
    // The checksum fixes the bytes, so a locked release outlives whatever happened to its key since.
    if (broken)
      reporter.warn(`the key history of \`${name}\` is not the one in the lock: ${broken}`);
    else publisherIn(historyUpTo(same.history.seq, name, history), name, release);
    return same;
  }
  if (broken) {
    throw new CogError(
      "history-changed",
      `the key history of \`${name}\` is not the one in the lock`,
      {
        causes: [broken],
        hint: `someone else may now be able to sign \`${name}\`: ask its owners before you go on`,
      },
    );
  }
  const publisher = publisherIn(history, name, release);
  return { name, version, origin, checksum, content, signer, publisher, history: pinOf(history) };
}

/** A release that differs from its pin is an error, never a reason to rewrite the lock. */
export function checkAgainstPin(pin: Pin, name: string, release: ReleaseFacts): void {
  const differing = (["checksum", "content", "signer"] as const).find(
    (fact) => pin[fact] && pin[fact] !== release[fact],
  );
  const isOther =
    nameKey(name) !== nameKey(pin.name) || compareVersions(pin.version, release.version) !== 0;
  if (differing === undefined && !isOther) return;
  const causes = differing
    ? [`the lock has ${pin[differing]}`, `the release has ${release[differing]}`]
    : [`that is the checksum of \`${name} ${release.version}\``];
  throw new CogError(
    "checksum-mismatch",
    `the ${differing ?? "checksum"} of \`${pin.name} ${pin.version}\` differs from the lock's`,
    {
      causes,
      hint: "published bytes never change, so either the lock or the registry was altered; find out which",
    },
  );
}

function historyUpTo(seq: number, name: string, history: History): History {
  const isWhole = seq === history.entries.length - 1;
  return isWhole ? history : replayHistory(cogSubject(name), history.entries.slice(0, seq + 1));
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
