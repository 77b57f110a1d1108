import { type Command, InvalidArgumentError, Option } from "commander";
import {
  type LogKeyOptions,
  resetLogKey,
  rotateLogKey,
  showLogKey,
  type StorageOptions,
} from "../../../registry-server/index.ts";
import { note, reporter } from "../../output/reporter.ts";
import { print } from "../../output/terminal.ts";
import { withStorageOptions } from "./storage-options.ts";

const VARIABLE = "VERUM_REGISTRY_LOG_KEY";

type Options = StorageOptions & LogKeyOptions & { readonly to?: string };

/** For a command that signs. An empty variable counts as unset. */
export function withLogKeyOption(command: Command): Command {
  const summary = `sign the transparency log with the key in this file, not one in the database (env: ${VARIABLE})`;
  return command.option("--log-key <file>", summary, parsePath).hook("preAction", () => {
    const given: unknown = command.getOptionValue("logKey");
    command.setOptionValue("logKey", given ?? (process.env[VARIABLE] || undefined));
  });
}

export function defineLogKey(command: Command): void {
  command.description("show or replace the key that signs the transparency log");
  const to = (): Option =>
    new Option(
      "--to <file>",
      "keep the new key in this file, which is made if it is missing",
    ).argParser(parsePath);
  withLogKeyOption(withStorageOptions(command.command("show")))
    .description("print the public key, which users can pin")
    .action(async (options: Options) => print(await showLogKey(options)));
  withLogKeyOption(withStorageOptions(command.command("rotate")))
    .description("move to a new key, which the old one signs for, so that clients follow")
    .addOption(to())
    .action(async (options: Options) => {
      print(await rotateLogKey(options, options.to));
      reporter.status("Rotated", "the log's key; clients follow by themselves");
      noteNextSteps(options);
    });
  withStorageOptions(command.command("reset"))
    .description("start again under a new key, after a lost key or a restore that lost writes")
    .addOption(to())
    .action(async (options: Options) => {
      const key = await resetLogKey(options, options.to);
      print(key);
      reporter.status(
        "Reset",
        "the log's key; every client stops until its user accepts the new one",
      );
      note(`Tell your users why, and to run \`cog log accept ${key}\`.`);
      noteNextSteps(options);
    });
}

function noteNextSteps({ to }: Options): void {
  if (to !== undefined)
    note(`Every replica and export now needs \`--log-key\` with the key in ${to}.`);
  note("Take a new backup, and export any static mirror again.");
}

function parsePath(text: string): string {
  if (text.trim() !== "") return text;
  throw new InvalidArgumentError("The path is empty.");
}
