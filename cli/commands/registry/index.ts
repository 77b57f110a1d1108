import type { Command } from "commander";
import { defineExport } from "./export.ts";
import { defineServe } from "./serve.ts";
import { defineUser } from "./user.ts";

export function define(command: Command): void {
  defineServe(command.command("serve"));
  defineExport(command.command("export"));
  defineUser(command.command("user"));
}
