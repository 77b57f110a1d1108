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
  {
    name: "solve",
    group: "Reports",
    summary: "resolve a self-contained problem from a JSON file",
    load: () => import("./commands/solve.ts"),
  },
  // Publishing
  // Administration
  {
    name: "registry",
    group: "Administration",
    summary: "Run and administer a registry",
    load: () => import("./commands/registry/index.ts"),
  },
];
