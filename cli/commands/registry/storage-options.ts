import { resolve } from "node:path";
import { type Command, Option } from "commander";
import type { StorageOptions } from "../../../registry-server/index.ts";
import { shellWord } from "../../../lib/base/text/index.ts";

const PLACES = [
  { key: "data", value: "dir", summary: "the folder for the registry's database and archives" },
  { key: "database", value: "url", summary: "keep the database in PostgreSQL: postgres://..." },
  { key: "blobs", value: "url", summary: "keep the archives in S3: s3://bucket/prefix" },
] as const;

/** For a command that only the operator runs. */
export function withStorageOptions(command: Command): Command {
  return withOptionalStorage(command).hook("preAction", () => {
    const { data, database, blobs } = command.opts<StorageOptions>();
    if (data === undefined && (database === undefined || blobs === undefined))
      command.error("error: give '--data <dir>', or both '--database <url>' and '--blobs <url>'");
  });
}

/** An empty variable counts as unset. `conflicting` names an option that the flags cannot go with. */
export function withOptionalStorage(command: Command, conflicting?: string): Command {
  const variable = (key: string): string => `VERUM_REGISTRY_${key.toUpperCase()}`;
  for (const { key, value, summary } of PLACES) {
    const option = new Option(`--${key} <${value}>`, `${summary} (env: ${variable(key)})`);
    command.addOption(option.conflicts(conflicting ?? []));
  }
  return command.hook("preAction", () => {
    if (conflicting !== undefined && command.getOptionValue(conflicting) !== undefined) return;
    for (const { key } of PLACES) {
      const given: unknown = command.getOptionValue(key);
      if (given === "") command.error(`error: the value of '--${key}' is empty`);
      command.setOptionValue(key, given ?? (process.env[variable(key)] || undefined));
    }
  });
}

/** The flags that lead another command to the same storage. A URL may hold a password. */
export function storageFlags({ data, database, blobs }: StorageOptions): string {
  const flags = [
    data && `--data ${shellWord(resolve(data))}`,
    database && "--database URL",
    blobs && `--blobs ${shellWord(blobs)}`,
  ];
  return flags.filter(Boolean).join(" ");
}
