import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { verifyConsistency, verifyInclusion } from "../../lib/formats/log/index.ts";
import { corpusPath } from "../support/corpus.ts";

const bytes = (text: string | null) => Buffer.from(text ?? "", "base64");
const read = (name: string) =>
  JSON.parse(readFileSync(corpusPath("merkle", `${name}.json`), "utf8"));

for (const [number, item] of read("inclusion").entries())
  test(`inclusion ${number}: ${item.desc}`, () => {
    const head = { size: item.treeSize, root: bytes(item.root) };
    const leaves = new Map([[item.leafIdx, bytes(item.leafHash)]]);

    expect(verifyInclusion(head, leaves, (item.proof ?? []).map(bytes))).toBe(!item.wantErr);
  });

for (const [number, item] of read("consistency").entries())
  test(`consistency ${number}: ${item.desc}`, () => {
    const older = { size: item.size1, root: bytes(item.root1) };
    const newer = { size: item.size2, root: bytes(item.root2) };

    expect(verifyConsistency(older, newer, (item.proof ?? []).map(bytes))).toBe(!item.wantErr);
  });
