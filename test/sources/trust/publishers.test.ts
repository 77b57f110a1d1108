import { expect, test } from "vitest";
import { parseOrigin } from "../../../lib/formats/origin.ts";
import { parseConfig } from "../../../lib/project/home/index.ts";
import {
  readPublisherPins,
  readRules,
  type Signer,
  TrustPolicy,
} from "../../../lib/sources/trust/index.ts";
import { operator } from "../../registry-server/operation/data.ts";
import { TEST_KEY } from "../../support/archives.ts";
import { project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";

const [KEY, OTHER] = ["ab".repeat(32), "cd".repeat(32)];
const ALICE = { keys: [KEY], identity: "github.com/alice" };
const IMPOSTOR = { ...ALICE, keys: [OTHER] };
const host = (level: string) => `[trust]\n"cogs.example.com" = "${level}"\n`;
const pinned = (pattern: string, level: string) =>
  `"${pattern}" = { level = "${level}", keys = ["${KEY}"] }\n`;
const BY_IDENTITY = '[publishers]\n"acme-*" = "github.com/Alice"\n';
const BY_KEY = `[publishers]\n"acme-*" = ["${KEY}"]\n`;

function outcome(
  config: string,
  signer: Signer,
  source = "registry+https://cogs.example.com",
): string {
  try {
    const { sections } = parseConfig(config, "config.toml");
    const policy = new TrustPolicy(readRules(sections), readPublisherPins(sections));
    return policy.admit("Acme_Gears", parseOrigin(source)!, signer);
  } catch (error) {
    return (error as { code: string }).code;
  }
}

test.each<[string, string, Signer, string]>([
  [
    "an identity's pinned key",
    host("required") + pinned("github.com/alice", "verified"),
    ALICE,
    "verified",
  ],
  [
    "another key under that identity",
    host("required") + pinned("github.com/alice", "verified"),
    IMPOSTOR,
    "unverified",
  ],
  [
    "another key, to relax a registry's level",
    host("verified") + pinned("github.com/alice", "trusted"),
    IMPOSTOR,
    "unverified",
  ],
  [
    "another key, where a wider pattern pins",
    `${host("required")}${pinned("github.com/*", "required")}"github.com/alice" = "verified"`,
    IMPOSTOR,
    "unverified",
  ],
  ["a name's pinned key", BY_KEY, ALICE, "required"],
  ["another key for that name", host("trusted") + BY_KEY, IMPOSTOR, "wrong-publisher"],
  [
    "a history that merely lists the pinned key",
    BY_KEY,
    { keys: [OTHER], ownersKeys: [KEY, OTHER] },
    "wrong-publisher",
  ],
  ["a more specific pin", `${BY_KEY}acme-gears = "${OTHER}"`, IMPOSTOR, "required"],
  ["a pin for other names", BY_KEY.replace("acme", "apex"), IMPOSTOR, "required"],
  [
    "a name's identity, attested by a named registry",
    host("required") + BY_IDENTITY,
    ALICE,
    "required",
  ],
  ["that identity from another registry", BY_IDENTITY, ALICE, "wrong-publisher"],
  [
    "that identity by its pinned key",
    `[trust]\n${pinned("github.com/alice", "required")}${BY_IDENTITY}`,
    { keys: [KEY] },
    "required",
  ],
  [
    "that identity with another key",
    host("required") + pinned("github.com/alice", "required") + BY_IDENTITY,
    IMPOSTOR,
    "wrong-publisher",
  ],
  ["a misspelt section", BY_KEY.replace("publishers", "Publisher"), ALICE, "invalid-config"],
  ["an empty list", "[publishers]\ngears = []", ALICE, "invalid-config"],
  ["a user's name for a publisher", '[publishers]\ngears = "alice"', ALICE, "invalid-config"],
])("%s", (_name, config, signer, expected) => {
  expect(outcome(config, signer)).toBe(expected);
});

test("an unsigned git cog cannot take a pinned name", () => {
  expect(outcome(BY_KEY, { keys: [] }, "git+https://example.com/a/b")).toBe("wrong-publisher");
});

test("`trust pin` holds from first use, and for what is installed already", async () => {
  const registry = await startRegistry();
  await registry.package("acme-gears").publish();
  const app = project(registry).dependency("acme-gears", "1").build();
  await app.cog("trust", "pin", "acme-*", OTHER).succeeds();
  await app.cog("install").fails("error[wrong-publisher]", TEST_KEY.publicKey);

  await app.cog("trust", "pin", "ACME_*", TEST_KEY.publicKey).succeeds();
  await app.cog("install").succeeds();
  expect(await app.cog("trust", "list", "--json").json()).toEqual([
    { cogs: "acme-*", publishers: [OTHER, TEST_KEY.publicKey] },
  ]);

  await app.cog("trust", "pin", "acme-gears", OTHER).succeeds();
  await app.cog("install", "--offline").fails("error[wrong-publisher]");
  await app.cog("trust", "pin", "github.com/acme", OTHER).fails("is not a cog's name");
});

test("a reset is shown on first use, and not once it is locked", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const { stdout } = await operator("user", registry.server.data, "reset-key", "maker").succeeds();
  await project(registry).build().run(["login"], { stdin: stdout }).succeeds();
  const app = project(registry).dependency("gears", "1").build();

  expect((await app.cog("install").succeeds()).stderr).toContain(
    "the key history of `gears` has a reset (entry 1)",
  );
  expect((await app.checkout().cog("update").succeeds()).stderr).not.toContain("reset");
});
