import { expect, test } from "vitest";
import { scratch, writeTree } from "../../support/scratch.ts";
import { listed, opened, storageSuite } from "./suite.ts";

storageSuite(async () => ({ data: scratch() }));

test("stray files in the folder are not listed", async () => {
  const strays = {
    "blobs/.DS_Store": "",
    "blobs/ab/notes": "",
    [`blobs/ab/${"c".repeat(64)}`]: "",
  };
  expect(await listed(await opened({ data: writeTree(scratch(), strays) }))).toEqual([]);
});
