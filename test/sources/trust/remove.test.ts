import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { openHome } from "../../../lib/project/home/index.ts";
import { removeTrust, whatApplies } from "../../../lib/sources/trust/index.ts";
import type { TrustRemoval } from "../../../lib/sources/trust/remove.ts";
import { keyNames } from "../../../lib/sources/trust/rules.ts";
import { project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { readTree, scratch, writeTree } from "../../support/scratch.ts";

const [KEY, OTHER] = ["ab".repeat(32), "cd".repeat(32)];
const BOTH = `[trust]\n"*" = { level = "verified", keys = ["${KEY}"] }\n[publishers]\n"*" = ["${OTHER}"]\n`;

function homeWith(config: string) {
  const folder = writeTree(scratch(), { "config.toml": config });
  const open = () => openHome({ HOME: folder, VERUM_HOME: folder });
  return { open, read: () => readFileSync(open().configPath, "utf8") };
}

test.each<[string, string, Partial<TrustRemoval> & { pattern: string }, string, string]>([
  [
    "a rule, in a file with a BOM, CRLF and comments",
    '\uFEFF# mine\r\n[trust] # hosts\r\n"a.org/x" = "blocked"\r\n# wide\r\n"a.org/*"   = \'verified\'\r\n',
    { pattern: "a.org/x" },
    "\uFEFF# mine\r\n[trust] # hosts\r\n# wide\r\n\"a.org/*\"   = 'verified'\r\n",
    'falls under "a.org/*" = "verified"',
  ],
  [
    "every spelling of a rule",
    '[trust]\n"A.org/x.git" = "blocked"\n"a.org/x/" = "verified"\n',
    { pattern: "https://a.org/x" },
    "[trust]\n",
    "by default registries are `required`",
  ],
  [
    "a rule that is a table of its own",
    '[trust]\n"a.org" = "trusted"\n[trust."a.org:81"]\nlevel = "blocked"\n',
    { pattern: "a.org:81" },
    '[trust]\n"a.org" = "trusted"\n',
    'falls under "a.org" = "trusted"',
  ],
  [
    "a rule from an allow-list",
    'trust = { "a.org" = "trusted", "*" = "blocked" }\n',
    { pattern: "a.org" },
    'trust = { "*" = "blocked" }\n',
    'falls under "*" = "blocked"',
  ],
  [
    "one key, by its fingerprint",
    `[trust."a.org"]\nlevel = "verified"\nkeys = [\n  "${KEY}", # old\n  "${OTHER}", # new\n]\n`,
    { pattern: "a.org", signers: [keyNames(KEY)[1]!] },
    `[trust."a.org"]\nlevel = "verified"\nkeys = [\n  "${OTHER}", # new\n]\n`,
    `with the keys ${OTHER}`,
  ],
  [
    "a rule's last key, which leaves its level",
    BOTH,
    { pattern: "*", signers: [KEY.toUpperCase()] },
    BOTH.replace(`, keys = ["${KEY}"]`, ""),
    '"*" = "verified", with no pinned key',
  ],
  [
    "one publisher",
    `[publishers]\nBig_Gears = ["GitHub.com/Alice", "${KEY}"] # ours\n`,
    { pattern: "big-gears", signers: ["github.com/alice"] },
    `[publishers]\nBig_Gears = ["${KEY}"] # ours\n`,
    `pinned to ${KEY}`,
  ],
  [
    "a pin's last publisher, and so the pin",
    `[publishers]\nacme-x = "${KEY}"\n"acme-*" = "github.com/acme"\n`,
    { pattern: "acme-x", signers: [KEY] },
    '[publishers]\n"acme-*" = "github.com/acme"\n',
    'falls under "acme-*", pinned to github.com/acme',
  ],
  [
    "the pin of a pattern that has a rule too",
    BOTH,
    { pattern: "*", table: "publishers" },
    BOTH.replace(`"*" = ["${OTHER}"]\n`, ""),
    "no pin covers",
  ],
])("removing %s", async (_name, before, removal, after, applies) => {
  const { open, read } = homeWith(before);

  const table = await removeTrust(open(), { signers: [], ...removal });

  expect(read()).toBe(after);
  expect(whatApplies(open().config.sections, table, removal.pattern)).toContain(applies);
});

test.each<[string, Partial<TrustRemoval>, string]>([
  ["a rule's near miss", { pattern: "https://githb.com/a/*" }, "did you mean `GitHub.com/a/*`?"],
  ["a pin's near miss", { pattern: "geras" }, "did you mean `gears`?"],
  ["what only a wider rule covers", { pattern: "github.com/a/clock" }, 'under "GitHub.com/a/*"'],
  ["a setting that is no rule", { pattern: "minimum-release-age" }, "no rule or pin"],
  ["a pin as a rule", { pattern: "gears", table: "trust" }, "no rule for"],
  ["a pattern of both tables", { pattern: "*" }, "--rule"],
  ["a listed key with an unlisted one", { signers: [KEY, "ef".repeat(32)] }, `pin lists ${KEY}`],
  ["what is no key", { signers: ["alice"] }, "a publisher is a public key"],
])("%s is refused, and the file stays", async (_name, removal, expected) => {
  const rules = '[trust]\nminimum-release-age = "1d"\n"GitHub.com/a/*" = "blocked"\n';
  const config = `${BOTH.replace("[trust]\n", rules)}gears = ["${KEY}"]\n`;
  const { open, read } = homeWith(config);

  const error = await removeTrust(open(), { pattern: "gears", signers: [], ...removal }).catch(
    (thrown) => thrown,
  );

  const said = [error.message, ...error.causes, error.hint].join("\n");
  expect(said).toContain(expected);
  expect(said).not.toContain("efef");
  expect(read()).toBe(config);
});

test("`cog trust remove` lifts a block and then a pin, and says what applies", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const app = project(registry).dependency("gears", "1").build();
  await app.cog("trust", "remove", "127.0.0.1").fails("error[unknown-trust]");
  expect(readTree(app.home)).not.toHaveProperty(["config.toml"]);
  app.configure(`[trust]\n"127.0.0.1" = "blocked"\n[publishers]\ngears = ["${KEY}", "${OTHER}"]`);
  await app.cog("install").fails("error[blocked]");

  const { stderr } = await app.cog("trust", "remove", "127.0.0.1").succeeds();

  expect(stderr).toMatch(/Removed "127.0.0.1" of \[trust\].*\nNow no rule covers/);
  await app.cog("install").fails("error[wrong-publisher]");
  await app.cog("trust", "remove", "gears", KEY, "--key", OTHER).succeeds();
  await app.cog("install").succeeds();
});
