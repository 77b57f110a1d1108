import type { Command } from "commander";
import { messageOf } from "../../lib/base/errors/index.ts";
import { firstOf } from "../../lib/base/text/index.ts";
import { checkName } from "../../lib/formats/names.ts";
import {
  type Deprecation,
  DeprecationSchema,
  parseMessage,
} from "../../lib/formats/protocol/index.ts";
import { setDeprecation } from "../../lib/publish/index.ts";
import { parseRequirement } from "../../lib/resolver/index.ts";
import { unlessLogBreach } from "../../lib/sources/registry-client/index.ts";
import { type NetworkOptions, registryOption } from "../options.ts";
import { usageError } from "../output/failure.ts";
import { reporter } from "../output/reporter.ts";
import { openContext } from "../setup.ts";

interface Options extends NetworkOptions {
  readonly message?: string;
  readonly undo?: boolean;
}

export function define(command: Command): void {
  registryOption(command)
    .argument(
      "<name[@versions]>",
      "one version or a range; without one, the cog and its later releases",
    )
    .argument("[message]", "the same as `--message`")
    .option("-m, --message <text>", "one line that tells its users why, and what to use instead")
    .option("--undo", "take the deprecation back")
    .action(deprecate);
}

async function deprecate(
  wanted: string,
  argument: string | undefined,
  options: Options,
): Promise<void> {
  const [spelling = "", ...rest] = wanted.split("@");
  const range = rest.length > 0 ? parseRequirement(rest.join("@").trim()).text : undefined;
  const change = checkedChange(range, messageIn(argument, options));
  const context = openContext(options);
  const { name, versions } = await setDeprecation(context, checkName(spelling), change);
  const isUndone = change.message === null;
  const whole = isUndone ? "and all its releases" : "and all its releases, later ones included";
  reporter.status(
    isUndone ? "Undeprecated" : "Deprecated",
    `${name} ${range === undefined ? whole : firstOf(versions).join(", ")}`,
  );
  // Refreshes the cached entry, from which this machine's installs learn of it without a request.
  const index = await context.registry().index(name).catch(unlessLogBreach);
  if (isUndone && range !== undefined && index?.deprecated)
    reporter.warn(
      `\`${name}\` as a whole is still deprecated, and that covers every release; \`cog deprecate ${name} --undo\` takes it back`,
    );
}

/** Null to undo, which an empty message also asks for, as it does with npm. */
function messageIn(argument: string | undefined, { message, undo }: Options): string | null {
  if (argument !== undefined && message !== undefined)
    throw usageError("the message is given twice", "put all its words in one pair of quotes");
  const text = message ?? argument;
  if (undo && text) throw usageError("`--undo` takes no message");
  if (undo || text === "") return null;
  if (text !== undefined) return text;
  throw usageError(
    "a deprecation needs a message",
    'say what to use instead, as in `--message "use sprockets"`, or take one back with `--undo`',
  );
}

function checkedChange(versions: string | undefined, message: string | null): Deprecation {
  try {
    return parseMessage(DeprecationSchema, { versions, message });
  } catch (error) {
    throw usageError(messageOf(error).replace(/^message:/, "the message is"));
  }
}
