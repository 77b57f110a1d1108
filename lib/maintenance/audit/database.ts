import {
  type Advisory,
  affecting,
  type Outline,
  outlineOf,
  parseAdvisory,
} from "../../formats/advisory/index.ts";
import { CogError } from "../../base/errors/index.ts";
import { excerpt } from "../../base/text/index.ts";
import type { NameKey } from "../../formats/names.ts";
import type { Mirror } from "./mirror.ts";

interface Unreadable extends Outline {
  /** Its id, or else its place in the database. */
  readonly label: string;
  readonly problem: string;
}

/** One flaw, which several advisories describe if they are aliases of each other. */
export interface Flaw {
  readonly advisories: readonly Advisory[];
  /** Every id and alias. */
  readonly names: ReadonlySet<string>;
}

/** One registry's advisories, by cog. */
export class Database {
  readonly mirror: Mirror;
  readonly unreadable: Unreadable[] = [];
  readonly #byCog = new Map<NameKey, Advisory[]>();

  constructor(mirror: Mirror) {
    this.mirror = mirror;
    for (const [index, value] of mirror.advisories.entries()) {
      try {
        this.#add(parseAdvisory(value));
      } catch (error) {
        if (!(error instanceof CogError)) throw error;
        const outline = outlineOf(value);
        const label = outline.id ?? `number ${index + 1}`;
        this.unreadable.push({ ...outline, label, problem: error.message });
      }
    }
  }

  flawsOf(cog: NameKey, version: string): Flaw[] {
    const found = (this.#byCog.get(cog) ?? []).filter(
      (advisory) => affecting(advisory, cog, version).length > 0,
    );
    return joinAliases(found);
  }

  #add(advisory: Advisory): void {
    for (const cog of new Set(advisory.affected.map((entry) => entry.cog)))
      append(this.#byCog, cog, advisory);
    const { id, invalidWithdrawal } = advisory;
    if (invalidWithdrawal === undefined) return;
    const problem = `withdrawn: there is no time ${excerpt(invalidWithdrawal)}, so it stays in force`;
    // It lists no cogs, since it fails an audit only through its findings.
    this.unreadable.push({ id, label: id, cogs: [], problem });
  }
}

function joinAliases(found: readonly Advisory[]): Flaw[] {
  const byName = new Map<string, Advisory[]>();
  for (const advisory of found)
    for (const name of [advisory.id, ...advisory.aliases]) append(byName, name, advisory);
  return found.flatMap(({ id }) => {
    // The loop also visits the names that it adds.
    const names = new Set([id]);
    const advisories = new Set<Advisory>();
    for (const name of names) {
      for (const advisory of byName.get(name) ?? []) {
        if (advisories.has(advisory)) continue;
        advisories.add(advisory);
        for (const other of [advisory.id, ...advisory.aliases]) names.add(other);
      }
      byName.delete(name);
    }
    return advisories.size > 0 ? { advisories: [...advisories], names } : [];
  });
}

function append<Key>(lists: Map<Key, Advisory[]>, key: Key, advisory: Advisory): void {
  const list = lists.get(key);
  if (list) list.push(advisory);
  else lists.set(key, [advisory]);
}
