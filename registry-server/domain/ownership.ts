import { CogError } from "../../lib/base/errors/index.ts";
import {
  accountSubject,
  cogSubject,
  type History,
  type HistoryEntry,
  keysOf,
  replayHistory,
} from "../../lib/formats/history/index.ts";
import type { Metadata, NewRelease } from "../storage/index.ts";
import { activeAccount, hasExactly } from "./key-changes.ts";

export interface Claim {
  readonly name: string;
  readonly publisher: string;
  readonly signer: string;
  /** The cog's first history entry. It is asked for only if the cog is new. */
  readonly creation: () => HistoryEntry | undefined;
}

/** Checks that the publisher owns the cog, or may create it, and signed with a key of their own. */
export async function authorise(
  metadata: Metadata,
  claim: Claim,
): Promise<Pick<NewRelease, "creation" | "authorisedBy">> {
  const account = await signersAccount(metadata, claim);
  const subject = cogSubject(claim.name);
  const stored = await metadata.history(subject);
  const creation = stored.length === 0 ? creationEntry(claim, account) : undefined;
  const history = replayHistory(subject, creation ? [creation] : stored);
  checkOwner(history, claim);
  const authorisedBy = new Map([
    [accountSubject(claim.publisher), account.entries.length],
    [subject, history.entries.length],
  ]);
  return { creation, authorisedBy };
}

async function signersAccount(metadata: Metadata, { publisher, signer }: Claim): Promise<History> {
  const account = await activeAccount(metadata, publisher);
  if (account.active.get(signer) === publisher) return account;
  throw new CogError("unknown-key", `the archive's signer is not a key of ${publisher}`, {
    causes: [`it was signed by ${signer}`],
    hint: "publish from the machine that holds the enrolled key",
  });
}

function creationEntry({ name, publisher, creation }: Claim, account: History): HistoryEntry {
  const entry = creation();
  if (entry === undefined)
    throw new CogError("missing-history", `\`${name}\` is new, and needs its first history entry`);
  if (entry.owner === publisher && hasExactly(account, entry.keys)) return entry;
  throw new CogError(
    "invalid-history",
    `the first history entry of \`${name}\` must name ${publisher} and exactly that account's keys`,
    { hint: "if the account's keys have just changed, publish again" },
  );
}

export function checkOwner(
  history: History,
  { name, publisher, signer }: Omit<Claim, "creation">,
): void {
  if (keysOf(history, publisher).length === 0) {
    throw new CogError("not-owner", `${publisher} is not an owner of \`${name}\``, {
      causes: [`it belongs to ${[...new Set(history.active.values())].join(", ")}`],
      hint: "publish under another name",
    });
  }
  if (history.active.get(signer) !== publisher) {
    throw new CogError("unknown-key", `this key may not sign \`${name}\``, {
      causes: [`the cog's key history does not give ${publisher} the key ${signer}`],
    });
  }
}
