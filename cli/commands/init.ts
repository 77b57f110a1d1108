import type { Command } from "commander";
import { defineScaffold } from "../scaffolding.ts";

export function define(command: Command): void {
  defineScaffold(command.argument("[folder]", "where to start it", "."), { needsNewFolder: false });
}
