import { expect, test } from "vitest";
import { parseConfig } from "../../../lib/project/home/index.ts";
import { parseOrigin } from "../../../lib/formats/origin.ts";
import { readRules, type Signer, TrustPolicy } from "../../../lib/sources/trust/index.ts";
import { cog } from "../../support/command.ts";

const KEY = "ab".repeat(32);
const REGISTRY = "registry+https://cogs.example.com";
const ALICE = { keys: [KEY], identity: "github.com/alice" };
const ANONYMOUS = { keys: [KEY] };
const NAMED = '"cogs.example.com" = "required"\n';
const PINNED = `"github.com/alice" = { level = "verified", keys = ["${KEY}"] }\n`;
const SPEC = `"registry.verum-lang.org" = "required"\n"github.com/verum-lang/*" = "verified"\n"github.com/trusted-author/*" = "trusted"`;

function outcome(rules: string, source: string, signer?: Signer): string {
  const policy = new TrustPolicy(
    readRules(parseConfig(`[trust]\n${rules}`, "config.toml").sections),
  );
  const { level, refusal } = policy.judge("gears", parseOrigin(source)!, signer);
  return refusal ? `refused: ${refusal.code}` : level;
}

test.each<[string, string, string, Signer | undefined, string]>([
  ["a registry by default", "", REGISTRY, ALICE, "required"],
  ["git by default", "", "git+https://github.com/a/b", undefined, "trusted"],
  [
    "the spec's attested publisher",
    SPEC,
    "registry+https://registry.verum-lang.org",
    { keys: [KEY], identity: "github.com/verum-lang" },
    "verified",
  ],
  [
    "the spec's trusted author",
    SPEC,
    "git+git@github.com:trusted-author/x.git",
    undefined,
    "trusted",
  ],
  [
    "the spec's unsigned git cog",
    SPEC,
    "git+https://github.com/verum-lang/x",
    undefined,
    "refused: unsigned",
  ],
  [
    "an attestation by a named registry",
    `${NAMED}"github.com/alice/*" = "trusted"`,
    REGISTRY,
    ALICE,
    "trusted",
  ],
  ["an attestation by another", '"github.com/alice" = "trusted"', REGISTRY, ALICE, "required"],
  [
    "another's attestation of a verified identity",
    '"github.com/alice" = "verified"',
    REGISTRY,
    ALICE,
    "refused: unverified",
  ],
  [
    "another's attestation of a blocked identity",
    '"github.com/alice" = "blocked"',
    REGISTRY,
    ALICE,
    "refused: blocked",
  ],
  [
    "a verified registry's unattested cog",
    '"cogs.example.com" = "verified"',
    REGISTRY,
    ANONYMOUS,
    "refused: unverified",
  ],
  ["a pinned key", `"cogs.example.com" = "verified"\n${PINNED}`, REGISTRY, ANONYMOUS, "verified"],
  [
    "a pinned key at a blocked registry",
    `"cogs.example.com" = "blocked"\n${PINNED}`,
    REGISTRY,
    ALICE,
    "refused: blocked",
  ],
  ["a pinned key on an allow-list", `"*" = "blocked"\n${PINNED}`, REGISTRY, ANONYMOUS, "verified"],
  [
    "a claim on an allow-list",
    '"*" = "blocked"\n"github.com/alice" = "trusted"',
    REGISTRY,
    ALICE,
    "refused: blocked",
  ],
  [
    "a named registry on an allow-list",
    `"*" = "blocked"\n${NAMED}`,
    REGISTRY,
    ANONYMOUS,
    "required",
  ],
  ["an attestation under `*` alone", '"*" = "verified"', REGISTRY, ALICE, "refused: unverified"],
  [
    "the more specific pattern",
    '"github.com/*" = "blocked"\n"github.com/alice/*" = "trusted"',
    "git+https://github.com/alice/x",
    undefined,
    "trusted",
  ],
  [
    "a look-alike",
    '"*" = "blocked"\n"github.com/alice/*" = "trusted"',
    "git+https://github.com/alice-evil/x",
    undefined,
    "refused: blocked",
  ],
  [
    "another port",
    '"127.0.0.1:7000" = "blocked"',
    "registry+http://127.0.0.1:7001",
    ANONYMOUS,
    "required",
  ],
  [
    "git signed by a key of another pattern",
    `"github.com/bob/*" = "verified"\n${PINNED}`,
    "git+https://github.com/bob/x",
    ANONYMOUS,
    "refused: unverified",
  ],
  ["an IPFS folder", '"ipfs/*" = "required"', "ipfs+bafy", undefined, "refused: unsigned"],
  ["a path", '"*" = "blocked"', "path+../utils", undefined, "trusted"],
])("%s", (_case, rules, source, signer, expected) => {
  expect(outcome(rules, source, signer)).toBe(expected);
});

test.each([
  "https://GitHub.com/Evil/x.git",
  "ssh://git@github.com:22/evil/x",
  "git@github.com:evil/x.git",
  "github.com:/evil/x/",
  "https://github.com./good/../%65vil//x",
])("a blocked git address is also blocked as %s", (url) => {
  expect(outcome('"github.com/evil/x" = "blocked"', `git+${url}`)).toBe("refused: blocked");
});

test.each([
  ['"a" = "blokced"', "`blokced` is not a trust level"],
  ['cogs.example.com = "blocked"', "has no `level`"],
  ['"a" = { level = "verified", key = [] }', "unknown key `key`"],
  ['"a" = { level = "verified", keys = ["abc"] }', "not a public key"],
])("the rule %s is an error, not ignored", (rule, says) => {
  expect(() => outcome(rule, REGISTRY)).toThrow(says);
});

test("`trust add` warns of a pattern that looks like a cog's name", async () => {
  const add = async (pattern: string) =>
    (await cog(["trust", "add", pattern, "blocked"]).succeeds()).stderr;

  expect(await add("gears")).toContain("not a cog of that name");
  for (const pattern of ["localhost", "cogs:7878", "github.com/alice"])
    expect(await add(pattern)).not.toContain("warning");
});
