import { type Command, InvalidArgumentError } from "commander";
import { LIMITS } from "../../lib/base/limits.ts";
import { createToken, listTokens, revokeToken } from "../../lib/publish/account/index.ts";
import { parseMessage, SCOPES, TokenRequestSchema } from "../../lib/formats/protocol/index.ts";
import { type JsonOption, nameList, type NetworkOptions, registryOption } from "../options.ts";
import { reporter } from "../output/reporter.ts";
import { showRevoked, showTokens } from "../output/tokens.ts";
import { openContext } from "../setup.ts";

interface CreateOptions extends NetworkOptions {
  readonly scope?: string[];
  readonly name?: string[];
  readonly expires?: number;
}

const SECONDS: Readonly<Record<string, number>> = { s: 1, m: 60, h: 3600, d: 86_400 };

export function define(command: Command): void {
  registryOption(command.command("create"))
    .description("print a new token that can do no more than yours")
    .argument("[label]", "what it is for")
    .option("--scope <scopes>", `any of ${SCOPES.join(", ")} (default: read)`, nameList)
    .option("--name <patterns>", "the cogs that it may change, as in 'acme-*'", nameList)
    .option("--expires <lifetime>", "as in 90d, 12h or 30m", parseLifetime)
    .action(async (label: string | undefined, options: CreateOptions) => {
      const { scope: scopes = [], name: names, expires: seconds } = options;
      const request = parseMessage(TokenRequestSchema, { label, scopes, names, seconds });
      const token = await createToken(openContext(options), request);
      reporter.status("Created", "a token, which is shown only this once");
      process.stdout.write(`${token}\n`);
    });
  registryOption(command.command("list"))
    .description("list the tokens that yours manages")
    .option("--json", "print JSON")
    .action(async (options: NetworkOptions & JsonOption) =>
      showTokens(await listTokens(openContext(options)), options.json),
    );
  registryOption(command.command("revoke"))
    .description("revoke a token, and all that were made with it")
    .argument("<id>", "as `cog token list` shows it")
    .action(async (id: string, options: NetworkOptions) =>
      showRevoked(await revokeToken(openContext(options), id)),
    );
}

function parseLifetime(text: string): number {
  const [, count, unit = ""] = /^([1-9]\d*)([smhd])$/.exec(text) ?? [];
  const seconds = SECONDS[unit];
  if (seconds === undefined)
    throw new InvalidArgumentError("Give a number and s, m, h or d, as in 90d.");
  if (Number(count) * seconds <= LIMITS.tokenSeconds) return Number(count) * seconds;
  throw new InvalidArgumentError(`A token lasts at most ${LIMITS.tokenSeconds / 86_400}d.`);
}
