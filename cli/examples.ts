// The examples in `--help` and in the reference. Each belongs to the command that it starts with.

import type { Command } from "commander";

const FIRST_STEPS = ["cog new app", "cog -C app add gears", "cog help registry serve"];

const EXAMPLES = [
  "cog new app",
  "cog new cogs/gears --lib",
  "cog init --lib --name gears",
  "cog install",
  "cog install --locked --no-dev",
  "cog add gears@1.4",
  "cog add --dev --path ../fixtures",
  "cog add --git https://git.example.com/clock.git --tag v2.0.0",
  "cog remove gears",
  "cog fetch",
  "cog lock",
  "cog update",
  "cog update gears --precise 1.4.2",
  "cog upgrade gears --dry-run",
  "cog build --release",
  "cog check --workspace",
  "cog run --release -- input.txt",
  "cog test -- --filter parser",
  "cog clean",
  "cog verify --repair",
  "cog vendor third-party",
  "cog solve graph.json --json",
  "cog tree --depth 1",
  "cog why gears",
  "cog outdated",
  "cog metadata --no-dev",
  "cog search json parser",
  "cog info gears@1",
  "cog audit --fix",
  "cog sbom --out sbom.json",
  "cog login --registry https://cogs.example.com",
  "cog publish --dry-run",
  "cog pack --list",
  'cog yank gears@1.4.1 --reason "it loses data"',
  "cog workspace list",
  "cog workspace publish --all --dry-run",
  "cog advisory publish advisory.json",
  "cog key show",
  "cog key add PUBLIC_KEY",
  "cog key rotate",
  "cog key revoke PUBLIC_KEY --disown gears@1.4.1",
  "cog key new",
  "cog owner list gears",
  "cog owner add bob gears",
  "cog owner remove bob gears",
  "cog diff",
  "cog diff gears@1.3.0 gears@1.4.0",
  "cog logout",
  "cog whoami",
  'cog token create ci --scope publish --name "acme-*" --expires 90d',
  "cog token list",
  "cog token revoke ID",
  "cog registry serve --data registry --port 7878",
  "cog registry export mirror --data registry",
  "cog registry user add alice --data registry",
  "cog registry user reset-key alice --data registry",
  "cog registry user attest alice github.com/alice --data registry",
  "cog registry user disable alice --data registry",
  "cog registry user enable alice --data registry",
  "cog registry token create alice --data registry",
  "cog registry token list alice --data registry",
  "cog registry token revoke alice ID --data registry",
  'cog registry take-down gears@1.4.1 --reason "it holds malware" --data registry',
  "cog registry log --limit 20 --data registry",
  "cog registry log-key show --data registry",
  "cog registry log-key rotate --to new-log.key --data registry",
  "cog registry log-key reset --data registry",
  "cog registry backup backups/monday --data registry",
  "cog registry restore backups/monday --data new-registry",
  "cog registry check --data registry",
  "cog registry gc --dry-run --data registry",
  "cog doctor",
  "cog cache dir",
  "cog cache size",
  "cog cache prune --dry-run",
  "cog cache clean",
  "cog completions fish > ~/.config/fish/completions/cog.fish",
  "cog trust list",
  'cog trust add "github.com/acme/*" trusted',
  'cog trust pin "acme-*" github.com/acme',
  "cog trust accept gears",
  "cog log verify",
  "cog log watch gears",
  "cog log accept PUBLIC_KEY",
];

export function fullName(command: Command): string {
  return command.parent ? `${fullName(command.parent)} ${command.name()}` : command.name();
}

/** A group such as `cog key` has the first example of each of its subcommands. */
export function examplesOf(command: Command): string[] {
  if (!command.parent) return FIRST_STEPS;
  if (command.commands.length > 0)
    return command.commands.flatMap((child) => examplesOf(child).slice(0, 1));
  return EXAMPLES.filter((line) => `${line} `.startsWith(`${fullName(command)} `));
}
