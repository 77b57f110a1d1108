import fc from "fast-check";
import semver from "semver";
import { expect } from "vitest";
import {
  compareVersions,
  isRequirement,
  parseRequirement,
  satisfies,
} from "../../lib/resolver/index.ts";
import { fuzz, mutated, unlessRefused } from "./support.ts";

const numbers = (minLength: number) =>
  fc.array(fc.nat(2), { minLength, maxLength: 3 }).map((parts) => parts.join("."));
const release = numbers(3);
const suffix = fc.constantFrom("", "", "-0", "-2", "-10", "-a", "-a.1", "-a.b", "-rc-1", "+build");
const version = fc.tuple(release, suffix).map((parts) => parts.join(""));
const operator = fc.constantFrom("", "=", ">", ">=", "<", "<=", "~", "^");

/** Alternatives, each a list of comparators. */
function ranges(versions: fc.Arbitrary<string>) {
  const comparators = fc.array(fc.tuple(operator, versions), { minLength: 1, maxLength: 3 });
  return fc.array(comparators, { minLength: 1, maxLength: 2 });
}

function spell(range: [string, string][][], bare: string, comma: string): string {
  return range
    .map((all) => all.map(([sign, text]) => (sign || bare) + text).join(comma))
    .join(" || ");
}

// With a bare version spelled as a caret, npm differs from Rust only where a partial version meets a pre-release.
fuzz(
  "a requirement admits what npm's does, where the two languages agree",
  1500,
  fc.oneof(fc.tuple(ranges(numbers(1)), release), fc.tuple(ranges(release), version)),
  ([range, candidate]) => {
    const ours = satisfies(candidate, parseRequirement(spell(range, "", ", ")));
    expect(ours).toBe(semver.satisfies(candidate, spell(range, "^", " ")));
  },
);

fuzz("versions are ordered as npm orders them", 500, fc.tuple(version, version), ([a, b]) =>
  expect(Math.sign(compareVersions(a, b)) + 0).toBe(semver.compare(a, b)),
);

const requirement = ranges(fc.oneof(numbers(1), version)).map((range) => spell(range, "", ","));

fuzz(
  "a damaged requirement is refused, or means the same with more spaces",
  1500,
  fc.tuple(mutated(requirement, [..."*x.,|-+ <=>~^v0".split(""), "||", " - "]), version),
  async ([text, candidate]) => {
    const parsed = await unlessRefused(() => parseRequirement(text));
    expect(isRequirement(text)).toBe(parsed !== undefined);
    if (parsed === undefined || text.length > 200) return;
    const spaced = parseRequirement(text.replace(/,|\|\|/g, " $& "));
    expect(satisfies(candidate, spaced)).toBe(satisfies(candidate, parsed));
  },
);
