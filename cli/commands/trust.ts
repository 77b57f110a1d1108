import { type Command, Option } from "commander";
import { acceptHistory } from "../../lib/install/edit/index.ts";
import { saveSetting } from "../../lib/project/home/index.ts";
import {
  checkPublisher,
  checkTrustKey,
  namePattern,
  normalizePattern,
  parseTrustLevel,
  readPublisherPins,
  readRules,
  removeTrust,
  TRUST_LEVELS,
  whatApplies,
} from "../../lib/sources/trust/index.ts";
import type { JsonOption } from "../options.ts";
import { usageError } from "../output/failure.ts";
import { note, reporter } from "../output/reporter.ts";
import { printTable } from "../output/table.ts";
import { printJson } from "../output/terminal.ts";
import { inProject } from "../setup.ts";
import { openUserHome } from "../settings.ts";

export function define(command: Command): void {
  command
    .command("list")
    .description("show the rules and the pinned publishers in config.toml")
    .option("--json", "print JSON")
    .action(list);
  command
    .command("add")
    .description("add a rule, or change one")
    .argument(
      "<pattern>",
      "a registry's host, a git address or a publisher; `*` stands for any text",
    )
    .argument("<level>", TRUST_LEVELS.join(", "))
    .option("--key <key>", "pin a public key for the pattern; may be repeated", collectKeys)
    .action(add);
  command
    .command("pin")
    .description("say who may sign a cog, or all cogs of a pattern, before their first use")
    .argument("<names>", "a cog's name; `*` stands for any text")
    .argument("<publishers...>", "public keys, or identities such as github.com/alice")
    .action(pin);
  command
    .command("remove")
    .alias("rm")
    .description("take away a rule or a pin, or only some of its keys or publishers")
    .argument("<pattern>", "as `cog trust list` shows it")
    .argument("[publishers...]", "the public keys or identities to take out of it")
    .option("--key <key>", "the same, for one public key; may be repeated", collectKeys)
    .option("--rule", "the rule in `[trust]`, if the pattern has a pin too")
    .addOption(
      new Option("--pin", "the pin in `[publishers]`, if the pattern has a rule too").conflicts(
        "rule",
      ),
    )
    .action(remove);
  command
    .command("accept")
    .description("let a cog's changed key history sign its next update")
    .argument("<name>", "a cog in the lock")
    .action(accept);
}

function collectKeys(key: string, keys: readonly string[] = []): string[] {
  return [...keys, key];
}

function list({ json }: JsonOption): void {
  const { sections } = openUserHome().config;
  const rules = readRules(sections).map(({ written, level, keys }) => ({
    pattern: written,
    level,
    keys,
  }));
  const pins = readPublisherPins(sections).map(({ written, publishers }) => ({
    cogs: written,
    publishers,
  }));
  if (json) return printJson([...rules, ...pins]);
  if (rules.length > 0)
    printTable([
      ["Pattern", "Level", "Keys"],
      ...rules.map(({ pattern, level, keys }) => [pattern, level, keys.join(", ")]),
    ]);
  else note("There are no rules: registries are `required`, git and IPFS are `trusted`.");
  if (pins.length > 0)
    printTable([
      ["Cogs", "Publishers"],
      ...pins.map(({ cogs, publishers }) => [cogs, publishers.join(", ")]),
    ]);
}

async function add(
  pattern: string,
  levelText: string,
  { key = [] }: { key?: string[] },
): Promise<void> {
  if (normalizePattern(pattern) === "") throw usageError("the pattern is empty");
  const home = openUserHome();
  const level = parseTrustLevel(levelText);
  const old = readRules(home.config.sections).find(
    (rule) => rule.pattern === normalizePattern(pattern),
  );
  const keys = [...new Set([...(old?.keys ?? []), ...key.map(checkTrustKey)])];
  await saveSetting(
    home,
    ["trust", old?.written ?? pattern],
    keys.length > 0 ? { level, keys } : level,
  );
  reporter.status("Saved", `"${pattern}" as ${level}, in ${home.configPath}`);
  // A CID is one word too, but longer than a name is likely to be.
  if (/^(?!localhost$|ipfs$)[\w-]{1,45}$/.test(normalizePattern(pattern)) && keys.length === 0)
    reporter.warn(
      `this matches a host or a publisher named \`${pattern}\`, not a cog of that name; \`cog trust pin\` takes a cog's name`,
    );
}

async function pin(names: string, given: readonly string[]): Promise<void> {
  const home = openUserHome();
  const pattern = namePattern(names);
  const old = readPublisherPins(home.config.sections).find((other) => other.pattern === pattern);
  const publishers = [...new Set([...(old?.publishers ?? []), ...given.map(checkPublisher)])];
  await saveSetting(home, ["publishers", old?.written ?? names], publishers);
  reporter.status("Pinned", `"${names}" to ${publishers.join(", ")}, in ${home.configPath}`);
}

async function remove(
  pattern: string,
  publishers: readonly string[],
  options: { key?: string[]; rule?: boolean; pin?: boolean },
): Promise<void> {
  const home = openUserHome();
  const signers = [...publishers, ...(options.key ?? [])];
  const only = options.rule ? "trust" : options.pin ? "publishers" : undefined;
  const table = await removeTrust(home, { pattern, signers, table: only });
  const part = signers.length > 0 ? `${signers.join(", ")} from ` : "";
  reporter.status("Removed", `${part}"${pattern}" of [${table}], in ${home.configPath}`);
  note(`Now ${whatApplies(openUserHome().config.sections, table, pattern)}.`);
}

function accept(wanted: string): Promise<void> {
  return inProject({}, async ({ context, lock }) => {
    const { name, change, history } = await acceptHistory(context, lock, wanted);
    if (change === undefined)
      return reporter.status("Unchanged", `the key history of ${name} continues the lock's`);
    reporter.status("Accepted", `the key history of ${name}, although ${change}`);
    for (const [key, owner] of history.active) reporter.status("Trusting", `${owner}'s key ${key}`);
    note(`\nRun \`cog update ${name}\` to go on, and commit the lock.`);
  });
}
