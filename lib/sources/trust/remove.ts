// Taking a rule or a pin, or some of its keys, out of `config.toml`.

import { CogError } from "../../base/errors/index.ts";
import { excerpt, nearest } from "../../base/text/index.ts";
import type { TomlReader } from "../../base/toml/index.ts";
import { isIdentity, nameKey } from "../../formats/names.ts";
import { editConfig, type Home } from "../../project/home/index.ts";
import { normalizePattern } from "./patterns.ts";
import { TrustPolicy } from "./policy.ts";
import { checkPublisher, pinsFor, readPublisherPins } from "./publishers.ts";
import { keyNames, readRules } from "./rules.ts";

const NOUNS = { trust: "rule", publishers: "pin" } as const;
export type TrustTable = keyof typeof NOUNS;

export interface TrustRemoval {
  readonly pattern: string;
  /** The keys or identities to take out. With none, the whole entry goes. */
  readonly signers: readonly string[];
  /** Needed only where both tables have the pattern. */
  readonly table?: TrustTable | undefined;
}

/** A rule of `[trust]` or a pin of `[publishers]`. */
interface Entry {
  readonly table: TrustTable;
  readonly written: string;
  readonly pattern: string;
  /** A rule's keys, or a pin's publishers. */
  readonly signers: readonly string[];
}

/** Returns the table that it changed. A table may spell one pattern in several ways, and all of them are meant. */
export async function removeTrust(home: Home, removal: TrustRemoval): Promise<TrustTable> {
  const signers = removal.signers.map(checkPublisher);
  const { table, entries } = findEntries(home.config.sections, { ...removal, signers });
  const isUnwanted = (signer: string): boolean => signers.some((one) => isSameSigner(one, signer));
  await editConfig(home, (editor) => {
    for (const entry of entries) {
      const path = [table, entry.written];
      const list = table === "trust" ? [...path, "keys"] : path;
      if (signers.length === 0) editor.remove(path);
      else if (entry.signers.every(isUnwanted)) editor.remove(list);
      else editor.removeItems(list, (item) => isUnwanted(checkPublisher(item)));
    }
  });
  return table;
}

/** What governs `pattern` in one table of `config`, as a sentence. */
export function whatApplies(config: TomlReader, table: TrustTable, pattern: string): string {
  const subject = `"${excerpt(pattern)}"`;
  if (table === "publishers") {
    const pins = pinsFor(readPublisherPins(config), pattern).map(
      ({ written, publishers }) => `"${written}", pinned to ${publishers.join(", ")}`,
    );
    return pins.length > 0
      ? `${subject} falls under ${pins.join("; and ")}`
      : `no pin covers ${subject}, so any of a cog's owners may sign it, as far as \`[trust]\` allows`;
  }
  const rule = new TrustPolicy(readRules(config)).ruleCovering(normalizePattern(pattern));
  if (rule === undefined)
    return `no rule covers ${subject}, and by default registries are \`required\`, git and IPFS are \`trusted\``;
  const keys = rule.keys.length > 0 ? `the keys ${rule.keys.join(", ")}` : "no pinned key";
  return `${subject} falls under "${rule.written}" = "${rule.level}", with ${keys}`;
}

function findEntries(
  config: TomlReader,
  removal: TrustRemoval,
): { table: TrustTable; entries: Entry[] } {
  const { pattern, signers } = removal;
  const all = readEntries(config).filter(({ table }) => table === (removal.table ?? table));
  const named = all.filter((entry) => entry.pattern === patternIn(entry.table, pattern));
  if (named.length === 0) throw noSuchEntry(config, all, removal);
  const [found, other] = [...new Set(named.map(({ table }) => table))]
    .map((table) => ({ table, entries: named.filter((entry) => entry.table === table) }))
    .filter(({ entries }) => signers.every((signer) => isListed(signer, entries)));
  if (found === undefined) throw noSuchSigner(pattern, named);
  if (other === undefined) return found;
  throw new CogError("usage", `"${excerpt(pattern)}" has both a rule and a pin`, {
    hint: "add `--rule` for the one in `[trust]`, or `--pin` for the one in `[publishers]`",
  });
}

function readEntries(config: TomlReader): Entry[] {
  return [
    ...readRules(config).map(({ written, pattern, keys }): Entry => ({
      table: "trust",
      written,
      pattern,
      signers: keys,
    })),
    ...readPublisherPins(config).map(({ written, pattern, publishers }): Entry => ({
      table: "publishers",
      written,
      pattern,
      signers: publishers,
    })),
  ];
}

function patternIn(table: TrustTable, text: string): string {
  return table === "trust" ? normalizePattern(text) : nameKey(text);
}

function isListed(signer: string, entries: readonly Entry[]): boolean {
  return entries.some(({ signers }) => signers.some((one) => isSameSigner(one, signer)));
}

/** One key has several spellings, such as its hex and its SSH fingerprint. */
function isSameSigner(left: string, right: string): boolean {
  if (isIdentity(left) || isIdentity(right)) return left === right;
  return keyNames(left).some((name) => keyNames(right).includes(name));
}

function noSuchEntry(
  config: TomlReader,
  all: readonly Entry[],
  { pattern, table }: TrustRemoval,
): CogError {
  const near = nearest(
    normalizePattern(pattern),
    all.map((entry) => entry.pattern),
  );
  const meant = all.find((entry) => entry.pattern === near);
  const covering = [
    table !== "publishers" &&
      new TrustPolicy(readRules(config)).ruleCovering(normalizePattern(pattern)),
    ...(table === "trust" ? [] : pinsFor(readPublisherPins(config), pattern)),
  ].flatMap((entry) => (entry ? `it falls under "${entry.written}", which covers others too` : []));
  const noun = table ? NOUNS[table] : "rule or pin";
  return new CogError("unknown-trust", `config.toml has no ${noun} for "${excerpt(pattern)}"`, {
    causes: covering,
    hint: meant
      ? `did you mean \`${meant.written}\`?`
      : "`cog trust list` shows the rules and pins",
  });
}

// What was given is not quoted, in case a secret key was pasted.
function noSuchSigner(pattern: string, named: readonly Entry[]): CogError {
  return new CogError(
    "unknown-trust",
    `"${excerpt(pattern)}" does not list that key or publisher`,
    {
      causes: named.map(
        ({ table, signers }) => `its ${NOUNS[table]} lists ${signers.join(", ") || "no key"}`,
      ),
      hint: "nothing was removed; give only those that it lists",
    },
  );
}
