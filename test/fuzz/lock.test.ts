import fc from "fast-check";
import { parse, stringify } from "smol-toml";
import { expect } from "vitest";
import { parseLock } from "../../lib/formats/lockfile/forms.ts";
import { formatLock, type LockedCog } from "../../lib/formats/lockfile/index.ts";
import { type Digest, toDigest } from "../../lib/formats/signing/index.ts";
import { fuzz, hex, mutated, oddText, oddValue, reshaped, unlessRefused } from "./support.ts";

const REGISTRY = "http://127.0.0.1:1";
const OWNER = { name: "app", registry: REGISTRY };

const maybe = <T>(values: fc.Arbitrary<T>) => fc.option(values, { nil: undefined });
const name = fc.stringMatching(/^[a-z][a-z0-9]{0,6}$/);
const digest: fc.Arbitrary<Digest> = hex(64).map(toDigest);
const text = oddText.filter((each) => each !== "" && each.length < 100);
const history = maybe(fc.record({ root: digest, seq: fc.nat(9999), head: digest }));
const place = fc.oneof(
  fc.constant({ origin: { kind: "registry", url: REGISTRY } } as const),
  text.map((path) => ({ origin: { kind: "path", path } }) as const),
  fc.tuple(fc.constantFrom("tag", "branch", "rev"), text, hex(40)).map(([kind, named, commit]) => ({
    origin: { kind: "git", url: "file:///gears", reference: { kind, name: named } } as const,
    commit,
  })),
);
const pin = fc.record({
  name,
  version: fc.constantFrom("1.0.0", "0.2.3-rc.1+b"),
  checksum: digest,
  content: maybe(digest),
  signer: maybe(hex(64)),
  publisher: maybe(name),
  identity: maybe(text),
  history,
  accepted: history,
  dependencies: fc.array(name, { maxLength: 3 }),
});
const cogs: fc.Arbitrary<LockedCog[]> = fc.uniqueArray(
  fc.tuple(pin, place).map(([facts, source]) => ({ ...facts, ...source })),
  { selector: (cog) => cog.name, minLength: 1, maxLength: 3 },
);

function read(lock: string): LockedCog[] {
  const { cogs, mismatches } = parseLock(lock, "Verum.lock", REGISTRY, OWNER);
  expect(mismatches).toEqual([]);
  return cogs.toSorted(byName);
}

function byName(a: LockedCog, b: LockedCog): number {
  return a.name < b.name ? -1 : 1;
}

fuzz("a lock reads back as it was written, in any TOML layout", 150, cogs, (written) => {
  const lock = formatLock(written, OWNER);
  for (const layout of [lock, lock.replaceAll("\n", "\r\n"), stringify(parse(lock))])
    expect(read(layout)).toEqual(written.toSorted(byName));
});

const SAMPLES = fc.sample(cogs, { seed: 1, numRuns: 8 }).map((sample) => formatLock(sample, OWNER));
const VERUMS = { name: "gears", version: "1.0.0", checksum: "ab".repeat(32) };
const DOCUMENTS = [
  ...SAMPLES.map((lock) => parse(lock)),
  {
    version: 1,
    root: "app",
    packages: [
      { ...VERUMS, source: { type: "registry", url: REGISTRY }, dependencies: { a: "1" } },
    ],
  },
  {
    version: 3,
    package: [{ ...VERUMS, source: `registry+${REGISTRY}`, dependencies: ["a 1.0.0"] }],
  },
];
const sample = fc.constantFrom(...SAMPLES);
const conflict = fc
  .tuple(sample, sample)
  .map(([ours, theirs]) => `<<<<<<< a\n${ours}=======\n${theirs}>>>>>>> b\n`);
const PIECES = [
  ..."[]{}=.,#'?".split(""),
  "[[cog]]\n",
  "\n<<<<<<< a\n",
  "\n=======\n",
  "\n||||||| c\n",
];

fuzz(
  "a damaged lock is refused, or what is read of it can be written and read again",
  800,
  fc.oneof(
    mutated(fc.oneof(sample, conflict), PIECES),
    fc
      .oneof(...DOCUMENTS.map((document) => reshaped(document, oddValue)))
      .map((document) => stringify(document)),
  ),
  async (lock) => {
    const contents = await unlessRefused(() => parseLock(lock, "Verum.lock", REGISTRY, OWNER));
    if (contents?.form === "current")
      expect(read(formatLock(contents.cogs, OWNER))).toEqual(contents.cogs.toSorted(byName));
  },
);
