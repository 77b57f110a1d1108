import type { Command } from "commander";
import { CogError } from "../../lib/base/errors/index.ts";
import { count } from "../../lib/base/text/index.ts";
import { writeLock } from "../../lib/formats/lockfile/index.ts";
import { acceptLogKey, verifyLog, watchLog } from "../../lib/maintenance/log/index.ts";
import type { Context } from "../../lib/sources/context.ts";
import { type JsonOption, type NetworkOptions, registryOption } from "../options.ts";
import { note, reporter } from "../output/reporter.ts";
import { print, printJson } from "../output/terminal.ts";
import { inProject, openContext, type OpenProject, surroundingRoot } from "../setup.ts";

const REPORT_FORMAT = 1;

type Options = NetworkOptions & JsonOption;

export function define(command: Command): void {
  registryOption(command.command("verify"))
    .description("replay the whole log, and compare it with what the registry serves")
    .option("--json", "print JSON")
    .action(verify);
  registryOption(command.command("watch"))
    .description("report releases and key changes since the last run; silent if there are none")
    .argument("[names...]", "the cogs to watch; by default, those that you own")
    .option("--json", "print JSON")
    .action(watch);
  registryOption(command.command("accept"))
    .description("trust the log as it is now, after its operator lost the key or restored a backup")
    .argument("<key>", "the log's public key, as the operator gave it to you")
    .action((key: string, options: Options) =>
      surroundingRoot()
        ? inProject(options, ({ context, lock }) => accept(context, key, lock))
        : accept(openContext(options), key),
    );
}

async function verify(options: Options): Promise<void> {
  const report = await verifyLog(openContext(options).registry());
  const { registry, key, size, compared, problems } = report;
  if (options.json) printJson({ format: REPORT_FORMAT, ...report });
  else for (const { subject, problem } of problems) print(`${subject}: ${problem}`);
  if (problems.length > 0) {
    throw new CogError(
      "log-mismatch",
      `${registry} departs from its log in ${count(problems.length, "place")}`,
      {
        hint: "the registry's data is damaged or was tampered with; tell its operator",
      },
    );
  }
  reporter.status(
    "Verified",
    `${count(size, "log entry", "log entries")}, and ${count(compared, "reply", "replies")} of ${registry}`,
  );
  reporter.status("Signed by", key ?? "");
}

function watch(names: readonly string[], options: Options): Promise<void> {
  return watchLog(openContext(options).registry(), names, (events) => {
    if (options.json) printJson({ format: REPORT_FORMAT, events });
    else
      for (const { cog, kind, detail } of events)
        print(`${cog}: ${kind === "other" ? "" : `${kind} `}${detail}`);
  });
}

async function accept(context: Context, text: string, lock?: OpenProject["lock"]): Promise<void> {
  const url = context.registries.current;
  const { key, continues } = await acceptLogKey(context.registry(), text);
  reporter.status("Accepted", `the log of ${url}, signed by ${key}`);
  if (continues) note("It still has all that this home had seen.");
  if (continues === false)
    reporter.warn(
      "it lacks part of what this home had seen: releases, yanks, revocations or advisories may be gone",
    );
  if (lock?.form === "current" && lock.logKeys.has(url) && lock.logKeys.get(url) !== key) {
    writeLock(lock, lock.cogs, reporter, new Map([...lock.logKeys, [url, key]]));
    note("Commit the lock.");
  }
}
