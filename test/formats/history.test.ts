import { expect, test } from "vitest";
import {
  type Change,
  type HistoryEntry,
  keysOf,
  pinBreak,
  pinOf,
  publisherOf,
  replayHistory,
  signEntry,
} from "../../lib/formats/history/index.ts";
import { digestOf, type SigningKey, signingKeyFrom } from "../../lib/formats/signing/index.ts";

const SUBJECT = "cog:gears";
const key = (seed: number) => signingKeyFrom(Buffer.alloc(32, seed));
const [laptop, desktop, bob, thief] = [key(1), key(2), key(3), key(4)];
const [OLD, NEW] = [digestOf("old release"), digestOf("new release")];

type Step = [by: SigningKey, action: Change["action"], owner: string, ...keys: SigningKey[]];

function entries(...steps: Step[]): HistoryEntry[] {
  const all: Step[] = [[laptop, "create", "alice", laptop], ...steps];
  return all.reduce<HistoryEntry[]>((earlier, [by, action, owner, ...keys]) => {
    const change = { action, owner, keys: keys.map(({ publicKey }) => publicKey), keeps: [OLD] };
    return [...earlier, signEntry(SUBJECT, earlier, change, by)];
  }, []);
}

const history = (...steps: Step[]) => replayHistory(SUBJECT, entries(...steps));

test("a revoked key keeps only the releases that its revocation lists", () => {
  const rotated = history(
    [laptop, "add-key", "alice", desktop],
    [desktop, "revoke-key", "alice", laptop],
  );

  expect(keysOf(rotated, "alice")).toEqual([desktop.publicKey]);
  expect([OLD, NEW].map((content) => publisherOf(rotated, laptop.publicKey, content))).toEqual([
    "alice",
    undefined,
  ]);
});

test.each<[string, Step[]]>([
  ["not signed by a key of alice", [[thief, "add-key", "alice", thief]]],
  ["not signed by an owner", [[thief, "add-owner", "mallory", thief]]],
  [
    "not signed by a key of alice",
    [
      [laptop, "add-owner", "bob", bob],
      [bob, "add-key", "alice", thief],
    ],
  ],
  [
    "not signed by an owner",
    [
      [laptop, "add-owner", "bob", bob],
      [laptop, "remove-owner", "bob"],
      [bob, "remove-owner", "alice"],
    ],
  ],
  ["leaves no key", [[laptop, "revoke-key", "alice", laptop]]],
  ["out of place", [[thief, "create", "alice", thief]]],
])("an entry is refused as %s", (cause, steps) => {
  expect(() => history(...steps)).toThrow(
    expect.objectContaining({ causes: [expect.stringContaining(cause)] }),
  );
});

test("entries cannot be dropped, or moved to another cog", () => {
  const [first, , third] = entries(
    [laptop, "add-key", "alice", desktop],
    [laptop, "add-owner", "bob", bob],
  );

  expect(() => replayHistory(SUBJECT, [first!, third!])).toThrow("not valid");
  expect(() => replayHistory("cog:clock", [first!])).toThrow("not valid");
});

test("a pin accepts only a history that extends it without a reset", () => {
  const added: Step = [laptop, "add-key", "alice", desktop];
  const pin = pinOf(history(added));

  expect(pinBreak(history(added, [desktop, "add-owner", "bob", bob]), pin)).toBeUndefined();
  expect(pinBreak(history(), pin)).toContain("shortened");
  expect(pinBreak(history([laptop, "add-key", "alice", thief]), pin)).toContain("rewritten");
  expect(pinBreak(history(added, [thief, "reset", "alice", thief]), pin)).toContain("reset");
});
