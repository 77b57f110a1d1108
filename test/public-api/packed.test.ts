import { expect, test } from "vitest";
import { PackedList, packSorted } from "../../lib/public-api/packed.ts";

const entries = (length: number) =>
  Array.from({ length }, (_, at) => ({
    key: (at * 7919) % 101,
    text: `${at}\né😀`.repeat(at % 1000 === 5 ? 5000 : 1),
  }));

test.each([0, 1, 3000])(
  "%i packed entries come back by loop, by index and as a clone",
  (length) => {
    const values = entries(length);
    const list = PackedList.of(values);
    expect([list.length, [...list]]).toEqual([length, values]);
    const clone = new PackedList(structuredClone(list.packed));
    expect(values.map((_, at) => clone.get(length - 1 - at))).toEqual(values.toReversed());
  },
);

test.each([0, 4096, 13_000])("%i entries are sorted stably, and can be read twice", (length) => {
  const values = entries(length);
  const sorted = packSorted(values, (a, b) => a.key - b.key);
  const expected = values.toSorted((a, b) => a.key - b.key);
  expect([[...sorted], [...sorted]]).toEqual([expected, expected]);
});
