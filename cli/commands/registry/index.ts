import type { Command } from "commander";
import { defineBackup } from "./backup.ts";
import { defineCheck } from "./check.ts";
import { defineExport } from "./export.ts";
import { defineGc } from "./gc.ts";
import { defineLogKey } from "./log-key.ts";
import { defineLog, defineTakeDown } from "./moderation.ts";
import { defineRestore } from "./restore.ts";
import { defineServe } from "./serve.ts";
import { defineToken } from "./token.ts";
import { defineUser } from "./user.ts";

export function define(command: Command): void {
  defineServe(command.command("serve"));
  defineExport(command.command("export"));
  defineUser(command.command("user"));
  defineToken(command.command("token"));
  defineTakeDown(command.command("take-down"));
  defineLog(command.command("log"));
  defineLogKey(command.command("log-key"));
  defineBackup(command.command("backup"));
  defineRestore(command.command("restore"));
  defineCheck(command.command("check"));
  defineGc(command.command("gc"));
}
