import { isIP } from "node:net";
import { type Command, InvalidArgumentError } from "commander";

export function withAccessOptions(command: Command): Command {
  return command
    .option("--private", "need a login for every read")
    .option("--trust-proxy <addresses>", "proxies whose X-Forwarded-For counts", parseProxies)
    .option("--max-failed-logins <count>", "for an address in a minute (default: 60)", parseCount)
    .option("--max-writes <count>", "for a token in a minute (default: 3000)", parseCount)
    .option(
      "--client-timeout <seconds>",
      "for headers and stalled bodies (default: 30)",
      parseCount,
    );
}

export function parseCount(text: string): number {
  if (/^[1-9]\d{0,5}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give a whole number from 1 to 999999.");
}

function parseProxies(text: string): string {
  const isRange = (range: string): boolean => {
    const [, address = "", bits = "1"] = /^([^/]+)(?:\/([1-9]\d*))?$/.exec(range.trim()) ?? [];
    return isIP(address) !== 0 && Number(bits) <= (isIP(address) === 4 ? 32 : 128);
  };
  if (text.split(",").every(isRange)) return text;
  throw new InvalidArgumentError("Give addresses or ranges, as in 127.0.0.1,10.0.0.0/8.");
}
