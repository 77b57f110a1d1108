import { CogError } from "../base/errors/index.ts";
import {
  cogSubject,
  type History,
  historyOf,
  isDisowned,
  pinBreak,
  pinOf,
  publisherOf,
  replayHistory,
} from "../formats/history/index.ts";
import type { Context } from "./context.ts";
import type { Pin } from "../formats/lockfile/index.ts";
import { nameKey } from "../formats/names.ts";
import type { Origin } from "../formats/origin.ts";
import type { CogIndex, ReleaseFacts } from "../formats/protocol/index.ts";
import { compareVersions } from "../resolver/index.ts";
import type { Signer } from "./trust/index.ts";

type Judges = Pick<Context, "trust"> & { readonly reporter: Pick<Context["reporter"], "warn"> };

interface Choice {
  readonly index: CogIndex;
  readonly release: ReleaseFacts;
  readonly origin: Origin;
  readonly pins: readonly Pin[];
  /** The user asked to move on from the pins. */
  readonly isUpdate: boolean;
}

/** Who vouches for `pin`. Its index, where there is one, overrides the lock, which anyone can edit. */
export function signerOf(
  { signer, content, publisher, identity }: Pin,
  index: CogIndex | undefined,
): Signer {
  const keys = signer ? [signer] : [];
  if (!index || !signer || !content) return { keys, identity };
  const owner = publisherOf(historyOf(index), signer, content) ?? publisher;
  const ownersKeys = index.history.flatMap((entry) => (entry.owner === owner ? entry.keys : []));
  return { keys, identity: identityOf(index, owner), ownersKeys };
}

/** The lock's entry for a chosen release, once its signer is proven, and the old pins and the policy are honoured. */
export function pinRelease(choice: Choice, context: Judges): Pin {
  const { index, release, pins, isUpdate } = choice;
  const same = pins.find((pin) => compareVersions(pin.version, release.version) === 0);
  if (same) checkAgainstPin(same, index.name, release);
  const history = historyOf(index);
  const [broken] = pins.flatMap((pin) => breakOf(history, pin) ?? []);
  const pin =
    same?.history && !isUpdate
      ? keptPin(same, choice, broken, context)
      : newPin(choice, broken, context);
  context.trust.admit(pin.name, pin.origin, signerOf(pin, index));
  return pin;
}

/** How `history` fails to continue what `pin` has seen or its user has accepted. */
export function breakOf(history: History, { history: seen, accepted }: Pin): string | undefined {
  const last = accepted ?? seen;
  return last && pinBreak(history, last);
}

/** The checksum fixes the bytes, so a locked release outlives whatever has happened to its key since. */
function keptPin(
  pin: Pin,
  { index, release }: Choice,
  broken: string | undefined,
  { reporter }: Judges,
): Pin {
  const { name } = index;
  if (broken) reporter.warn(`the key history of \`${name}\` is not the one in the lock: ${broken}`);
  const history = historyOf(index);
  if (pin.history && history.hashes[pin.history.seq] === pin.history.head) {
    const seen = history.entries.slice(0, pin.history.seq + 1);
    const then =
      seen.length === history.entries.length ? history : replayHistory(cogSubject(name), seen);
    const publisher = publisherIn(then, name, release);
    if (publisher !== pin.publisher)
      throw pinMismatch(pin, "publisher", [
        `the lock has ${pin.publisher}`,
        `its key is ${publisher}'s`,
      ]);
  }
  if (isDisowned(index, release)) reporter.warn(disownedWarning(name, release.version));
  return pin;
}

export function disownedWarning(name: string, version: string): string {
  return `\`${name} ${version}\` was signed by a key that is now revoked, and its owners do not vouch for it; \`cog update ${name}\` moves on`;
}

function newPin(
  { index, release, origin }: Choice,
  broken: string | undefined,
  { trust, reporter }: Judges,
): Pin {
  const { name } = index;
  const { version, checksum, content, signer } = release;
  const history = historyOf(index);
  const identity = identityOf(index, publisherOf(history, signer, content));
  if (broken) {
    const changed = `the key history of \`${name}\` is not the one in the lock`;
    if (trust.judge(name, origin, { keys: [signer], identity }).level !== "trusted") {
      throw new CogError("history-changed", changed, {
        causes: [broken],
        hint: `someone else may now be able to sign \`${name}\`; once its owners confirm the change, run \`cog trust accept ${name}\``,
      });
    }
    reporter.warn(`${changed}, so its signer may have changed: ${broken}`);
  }
  const publisher = publisherIn(history, name, release);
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

function identityOf({ identities }: CogIndex, publisher: string | undefined): string | undefined {
  return identities?.find(({ owner }) => owner === publisher)?.identity;
}

/** A release that differs from its pin is an error, never a reason to rewrite the lock. */
export function checkAgainstPin(pin: Pin, name: string, release: ReleaseFacts): void {
  const fact = (["checksum", "content", "signer"] as const).find(
    (key) => pin[key] && pin[key] !== release[key],
  );
  if (fact)
    throw pinMismatch(pin, fact, [`the lock has ${pin[fact]}`, `the release has ${release[fact]}`]);
  if (nameKey(name) !== nameKey(pin.name) || compareVersions(pin.version, release.version) !== 0) {
    throw pinMismatch(pin, "checksum", [`that is the checksum of \`${name} ${release.version}\``]);
  }
}

function pinMismatch({ name, version }: Pin, fact: string, causes: readonly string[]): CogError {
  return new CogError(
    "checksum-mismatch",
    `the ${fact} of \`${name} ${version}\` differs from the lock's`,
    {
      causes,
      hint: "published bytes never change, so either the lock or the registry was altered; find out which",
    },
  );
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
