import { type Command, InvalidArgumentError, Option } from "commander";
import { normalizeRegistryUrl } from "../../../lib/project/home/index.ts";
import { DEFAULT_REFRESH_SECONDS } from "../../../registry-server/index.ts";

export function addDistributionOptions(command: Command): void {
  const cdn = new Option("--cdn <url>", "redirect requests for archives to this address");
  command
    // A CDN would hand a private registry's archives to anyone.
    .addOption(cdn.argParser(parseAddress).conflicts("private"))
    .option("--ipfs-api <url>", "pin each release to this Kubo node", parseAddress)
    .option("--upstream <url>", "mirror this registry (token: VERUM_UPSTREAM_TOKEN)", parseAddress)
    .option("--upstream-log-key <key>", "pin the public key of the upstream's log")
    .option("--upstream-allow-http", "let the upstream's token travel over plain HTTP")
    .option("--upstream-allow-public", "serve what that token reads without --private")
    .option(
      "--upstream-refresh <seconds>",
      "how often an entry may be revalidated",
      parseSeconds,
      DEFAULT_REFRESH_SECONDS,
    )
    .hook("preAction", () => {
      command.setOptionValue(
        "upstreamToken",
        process.env.VERUM_UPSTREAM_TOKEN?.trim() || undefined,
      );
    });
}

function parseAddress(text: string): string {
  return normalizeRegistryUrl(text).replaceAll("%7Bhex%7D", "{hex}");
}

function parseSeconds(text: string): number {
  if (/^[1-9]\d{0,6}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give a whole number of seconds, at least 1.");
}
