import type { Command } from "commander";
import { defineList } from "./list.ts";
import { definePublish } from "./publish.ts";

export function define(command: Command): void {
  defineList(command.command("list"));
  definePublish(command.command("publish"));
}
