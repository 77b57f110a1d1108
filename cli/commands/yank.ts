import { type Command, Option } from "commander";
import { isDisowned } from "../../lib/formats/history/index.ts";
import { checkName } from "../../lib/formats/names.ts";
import { setYank } from "../../lib/publish/index.ts";
import { isVersion } from "../../lib/resolver/index.ts";
import { excerpt } from "../../lib/base/text/index.ts";
import { type NetworkOptions, registryOption } from "../options.ts";
import { usageError } from "../output/failure.ts";
import { reporter } from "../output/reporter.ts";
import { unlessLogBreach } from "../../lib/sources/registry-client/index.ts";
import { openContext } from "../setup.ts";

interface Options extends NetworkOptions {
  readonly reason?: string;
  readonly undo?: boolean;
}

export function define(command: Command): void {
  registryOption(command)
    .argument("<name@version>", "the release")
    .option("--reason <text>", "shown to those who have it locked")
    .addOption(new Option("--undo", "offer the version again").conflicts("reason"))
    .action(yank);
}

async function yank(release: string, options: Options): Promise<void> {
  const [, name, version] = /^([^@]*)@(.*)$/.exec(release) ?? [];
  if (name === undefined || version === undefined || !isVersion(version)) {
    throw usageError(
      `\`${excerpt(release)}\` does not name one release`,
      "give the name and the whole version, as in `gears@1.0.1`",
    );
  }
  const change = { yanked: !options.undo, reason: options.reason };
  const context = openContext(options);
  const { yanked } = await setYank(context, checkName(name), version, change);
  reporter.status(yanked ? "Yanked" : "Restored", `${name} ${version}`);
  // Refreshes the cached entry, from which this machine's installs learn of yanks without a request.
  const index = await context.registry().index(name).catch(unlessLogBreach);
  if (
    !yanked &&
    index?.versions.some((other) => other.version === version && isDisowned(index, other))
  ) {
    reporter.warn(
      "its signing key is revoked and the release is disowned, so it still cannot be locked",
    );
  }
}
