import type { Command } from "commander";
import { defineServe } from "./serve.ts";
import { defineUser } from "./user.ts";

export function define(command: Command): void {
  defineServe(command.command("serve"));
  defineUser(command.command("user"));
}
