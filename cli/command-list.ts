import type { Command } from "commander";

export interface CommandEntry {
  readonly name: string;
  readonly group: "Projects" | "Reports" | "Publishing" | "Administration";
  readonly summary: string;
  /** `define` gives the command its arguments, options and action. */
  readonly load: () => Promise<{ define(command: Command): void }>;
}

export const COMMANDS: readonly CommandEntry[] = [
  // Projects
  // Reports
  // Publishing
  // Administration
  {
    name: "registry",
    group: "Administration",
    summary: "Run and administer a registry",
    load: () => import("./commands/registry/index.ts"),
  },
];
