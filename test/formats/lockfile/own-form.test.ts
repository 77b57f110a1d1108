import fc from "fast-check";
import { expect, test } from "vitest";
import { formatLock } from "../../../lib/formats/lockfile/format.ts";
import { parseLock } from "../../../lib/formats/lockfile/forms.ts";
import type { LockedCog } from "../../../lib/formats/lockfile/index.ts";
import { readOwnForm } from "../../../lib/formats/lockfile/own-form.ts";
import { readCogs } from "../../../lib/formats/lockfile/parse.ts";
import { nameKey } from "../../../lib/formats/names.ts";
import { digestOf, sha256Hex } from "../../../lib/formats/signing/index.ts";
import { TomlReader } from "../../../lib/base/toml/index.ts";

const OWNER = { name: "app", registry: "https://a.example/cogs/" };

const name = fc.stringMatching(/^[A-Za-z0-9_][\w-]{0,5}$/);
const cog = fc
  .record({
    name,
    version: fc.constantFrom("1.0.0", "0.2.10-rc.1+b5"),
    identity: fc.constantFrom(undefined, "example.com/alice"),
    url: fc.constantFrom("http://127.0.0.1:1", "https://a.example/cogs"),
    seq: fc.nat(20),
    dependencies: fc.array(name, { maxLength: 3 }),
  })
  .map(({ url, seq, ...fields }): LockedCog => ({
    ...fields,
    origin: { kind: "registry", url },
    checksum: digestOf(fields.name),
    content: digestOf(url),
    signer: sha256Hex("key"),
    publisher: "alice",
    history: { root: digestOf("root"), seq, head: digestOf("head") },
  }));
const lock = fc
  .uniqueArray(cog, { maxLength: 3, selector: (each) => nameKey(each.name) })
  .map((cogs) => formatLock(cogs, OWNER));

const byParser = (text: string) =>
  readCogs(TomlReader.parse({ text, file: "lock", code: "invalid-lock" }), false);

test("the quick reader takes every lock of registry cogs that cog writes, and agrees with the parser", () => {
  fc.assert(
    fc.property(lock, (text) => {
      expect(readOwnForm(text, OWNER)).toEqual(byParser(text));
    }),
    { seed: 7 },
  );
});

test("after any edit the quick reader agrees with the parser, or leaves the lock to it", () => {
  const inserted = fc.constantFrom(
    "",
    '"',
    "\\",
    "\n",
    " ",
    ",",
    "#",
    "A",
    "0",
    "é",
    "]",
    '",\n  "',
    "[[cog]]\n",
  );
  let taken = 0;
  fc.assert(
    fc.property(
      lock,
      fc.nat({ max: 100_000 }),
      fc.nat(2),
      inserted,
      (sound, place, dropped, piece) => {
        const at = place % sound.length;
        const text = sound.slice(0, at) + piece + sound.slice(at + dropped);
        const quick = readOwnForm(text, OWNER);
        if (quick === undefined) return;
        if (text !== sound) taken++;
        expect(quick).toEqual(byParser(text));
        expect(parseLock(`${text}# by the parser\n`, "lock", "", OWNER).mismatches).toEqual([]);
      },
    ),
    { seed: 7, numRuns: 3000 },
  );
  expect(taken).toBeGreaterThan(20);
});
