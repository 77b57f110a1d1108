import type { Command } from "commander";
import { defineScaffold } from "../scaffolding.ts";

export function define(command: Command): void {
  defineScaffold(command.argument("<folder>", "the folder to create"), { needsNewFolder: true });
}
