import type { Command } from "commander";
import { changeKey, parsePublicKey, rotateKey } from "../../../lib/publish/account/index.ts";
import { readSigningKey } from "../../../lib/project/home/index.ts";
import { generateSigningKey } from "../../../lib/formats/signing/index.ts";
import { count } from "../../../lib/base/text/index.ts";
import { type NetworkOptions, networkOptions, registryOption } from "../../options.ts";
import { note, reporter } from "../../output/reporter.ts";
import { print } from "../../output/terminal.ts";
import { openContext } from "../../setup.ts";
import { reportAffected, type RetiringOptions, retiringOptions } from "./retiring.ts";
import { show } from "./show.ts";

export function define(command: Command): void {
  networkOptions(command.command("show"))
    .description("print this machine's public key, and list the account's")
    .option("--json", "print JSON")
    .action(show);
  registryOption(command.command("add"))
    .description("let another key sign for your account and its cogs")
    .argument("<key>", "the public key")
    .action(add);
  retiringOptions(command.command("rotate"))
    .description("replace this machine's key at every registry that you are logged in to")
    .action(rotate);
  retiringOptions(command.command("revoke"))
    .description("stop a key from signing for your account and its cogs")
    .argument("<key>", "the public key")
    .action(revoke);
  command
    .command("new")
    .description("print a new secret key for CI, and save nothing")
    .action(make);
}

async function add(text: string, options: NetworkOptions): Promise<void> {
  const key = parsePublicKey(text);
  const changed = await changeKey(openContext(options), { action: "add-key", key });
  if (changed === undefined) return reporter.status("Unchanged", `the account already has ${key}`);
  reporter.status("Added", `${key} to the account and ${count(changed.cogs, "cog")}`);
}

async function rotate(options: RetiringOptions): Promise<void> {
  const { key, registries, affected } = await rotateKey(openContext(options), options.disown ?? []);
  reportAffected(affected);
  for (const url of registries) reporter.status("Rotated", `to ${key.publicKey} at ${url}`);
  note("Back up the new key file. The old key is in `old_keys` beside it.");
}

async function revoke(text: string, options: RetiringOptions): Promise<void> {
  const key = parsePublicKey(text);
  const context = openContext(options);
  const changed = await changeKey(context, { action: "revoke-key", key, disown: options.disown });
  if (changed === undefined) return reporter.status("Unchanged", `${key} is already revoked`);
  reportAffected(changed.affected);
  reporter.status("Revoked", `${key} for the account and ${count(changed.cogs, "cog")}`);
  if (readSigningKey(context.home)?.publicKey === key)
    reporter.warn("that was this machine's key, so it can no longer publish to this registry");
}

function make(): void {
  const key = generateSigningKey();
  // Not hex, so that the secret cannot be mistaken for a public key.
  print(key.exportSeed().toString("base64"));
  note("Store this secret in your CI as VERUM_SIGNING_KEY. To let it publish, run:");
  note(`  cog key add ${key.publicKey}`);
}
