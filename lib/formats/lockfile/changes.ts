import { nameKey } from "../names.ts";
import { originKey, type Origin } from "../origin.ts";
import { compareText } from "../../base/text/index.ts";
import type { Pin } from "./model.ts";

export interface LockChange {
  readonly name: string;
  readonly before: Pin | undefined;
  readonly after: Pin | undefined;
}

/** The cogs that come, go or move, by name. */
export function lockChanges(before: readonly Pin[], after: readonly Pin[]): LockChange[] {
  const changes = new Map<string, LockChange>();
  const kept = new Set(after.map(release));
  for (const pin of before) {
    // A merged lock may pin a name twice; what counts is the pin that is kept.
    if (kept.has(release(pin)) || !changes.has(nameKey(pin.name))) {
      changes.set(nameKey(pin.name), { name: pin.name, before: pin, after: undefined });
    }
  }
  for (const pin of after) {
    const old = changes.get(nameKey(pin.name))?.before;
    if (old && release(atRegistry(old, pin.origin)) === release(pin))
      changes.delete(nameKey(pin.name));
    else changes.set(nameKey(pin.name), { name: pin.name, before: old, after: pin });
  }
  return [...changes]
    .sort(([left], [right]) => compareText(left, right))
    .map(([, change]) => change);
}

/** Settles the registry of a pin that names none for certain. */
export function atRegistry<T extends Pin>(pin: T, origin: Origin): T {
  return pin.isAnyRegistry && origin.kind === "registry" ? { ...pin, origin } : pin;
}

function release(pin: Pin): string {
  return `${nameKey(pin.name)} ${pin.version} ${originKey(pin.origin)} ${pin.commit}`;
}

/** The `verum` command's lock has a git cog's commit, but no digest and not the reference that led to it. */
export function isPinOf({ origin: pinned, commit, checksum }: Pin, origin: Origin): boolean {
  const lacksReference =
    pinned.kind === "git" && pinned.reference.kind === "default" && commit && !checksum;
  if (!lacksReference || origin.kind !== "git") return originKey(pinned) === originKey(origin);
  const { reference } = origin;
  const mayLeadThere = reference.kind !== "rev" || commit.startsWith(reference.name.toLowerCase());
  return mayLeadThere && originKey({ ...pinned, reference }) === originKey(origin);
}
