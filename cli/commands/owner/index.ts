import type { Command } from "commander";
import {
  addOwner,
  listOwners,
  type OwnerRequest,
  parsePublicKey,
  removeOwner,
} from "../../../lib/publish/account/index.ts";
import { checkName } from "../../../lib/formats/names.ts";
import { currentCog } from "../../../lib/project/index.ts";
import { type JsonOption, nameList, type NetworkOptions, registryOption } from "../../options.ts";
import { reporter } from "../../output/reporter.ts";
import { printTable } from "../../output/table.ts";
import { printJson } from "../../output/terminal.ts";
import { openContext } from "../../setup.ts";
import { reportAffected, type RetiringOptions, retiringOptions } from "../key/retiring.ts";
import { openUserProject } from "../../settings.ts";

const COG_ARGUMENT = ["[cog]", "the cog; by default, this project's"] as const;

type Cog = string | undefined;

interface AddOptions extends NetworkOptions {
  readonly key?: readonly string[];
}

export function define(command: Command): void {
  registryOption(command.command("list"))
    .description("list a cog's owners and their keys")
    .argument(...COG_ARGUMENT)
    .option("--json", "print JSON")
    .action(list);
  registryOption(command.command("add"))
    .description("let another user publish the cog and change its owners")
    .argument("<user>", "the new owner")
    .argument(...COG_ARGUMENT)
    .option("--key <key>", "fail unless the user has this public key; may be repeated", nameList)
    .action(add);
  retiringOptions(command.command("remove"))
    .description("take an owner and their keys off the cog")
    .argument("<user>", "the owner")
    .argument(...COG_ARGUMENT)
    .action(remove);
}

function cogName(given: Cog): string {
  return checkName(given ?? currentCog(openUserProject()).manifest.cog.name);
}

function requestOf(user: string, cog: Cog): OwnerRequest {
  return { user: checkName(user), cog: cogName(cog) };
}

async function list(cog: Cog, options: NetworkOptions & JsonOption): Promise<void> {
  const owners = await listOwners(openContext(options), cogName(cog));
  if (options.json) return printJson(owners);
  printTable(
    owners.flatMap(({ name, keys, identities }) =>
      keys.map((key) => [name, key, identities.join(", ")]),
    ),
  );
}

async function add(user: string, cog: Cog, options: AddOptions): Promise<void> {
  const request = requestOf(user, cog);
  const expectedKeys = (options.key ?? []).map(parsePublicKey);
  const owner = await addOwner(openContext(options), request, expectedKeys);
  if (!owner) return reporter.status("Unchanged", `${user} already owns ${request.cog}`);
  for (const key of owner.keys) reporter.status("Authorised", `the key ${key}`);
  reporter.status("Added", `${owner.name} as an owner of ${request.cog}`);
}

async function remove(user: string, cog: Cog, options: RetiringOptions): Promise<void> {
  const request = requestOf(user, cog);
  reportAffected(await removeOwner(openContext(options), request, options.disown ?? []));
  reporter.status("Removed", `${user} from the owners of ${request.cog}`);
}
