import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import {
  compareVersions,
  isRequirement,
  parseRequirement,
  satisfies,
  withoutBuild,
} from "../../lib/resolver/index.ts";
import { VersionList } from "../../lib/resolver/version-list.ts";
import { indexes } from "../../lib/resolver/version-set.ts";
import { corpusPath } from "../support/corpus.ts";

const { versions, cases }: { versions: string[]; cases: { req: string; matches?: string[] }[] } =
  JSON.parse(readFileSync(corpusPath("requirements.json"), "utf8"));
const list = new VersionList("a", {
  name: "a",
  candidates: versions.map((version) => ({ version, dependencies: [], features: new Map() })),
});

test.each(cases)("$req means what it does to Rust's semver crate", ({ req, matches }) => {
  expect(isRequirement(req)).toBe(matches !== undefined);
  if (matches === undefined) return;
  const requirement = parseRequirement(req);
  expect(versions.filter((version) => satisfies(version, requirement))).toEqual(matches);
  const searched = indexes(list.matching(requirement)).map((index) => list.at(index).version);
  expect(searched.sort()).toEqual(matches.toSorted());
});

test("versions sort as they do in Rust's semver crate", () => {
  expect(versions.toReversed().sort(compareVersions).map(withoutBuild)).toEqual(
    versions.map(withoutBuild),
  );
});
