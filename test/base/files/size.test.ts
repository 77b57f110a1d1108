import { truncateSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ifExists, sizeOfFile } from "../../../lib/base/files/index.ts";
import { scratch, writeTree } from "../../support/scratch.ts";

test("a file's size is right past 32 bits, and an absent one fails as others do", () => {
  const folder = writeTree(scratch(), { "é ü.vr": "gears", empty: "", sparse: "" });
  truncateSync(join(folder, "sparse"), 2 ** 32 + 7);

  const sizes = ["é ü.vr", "empty", "sparse", "absent", "empty/below"].map((name) =>
    ifExists(() => sizeOfFile(join(folder, name))),
  );

  expect(sizes).toEqual([5, 0, 2 ** 32 + 7, undefined, undefined]);
});
