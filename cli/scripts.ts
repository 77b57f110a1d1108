/** The commands that are mostly start-up, and their aliases, by the script in `dist/chunks` that holds all their code. */
export const SCRIPTS: Readonly<Record<string, readonly string[]>> = {
  install: ["install"],
  compile: ["build", "check", "run", "test"],
  project: [
    "add",
    "remove",
    "rm",
    "update",
    "upgrade",
    "lock",
    "fetch",
    "tree",
    "why",
    "metadata",
    "outdated",
    "verify",
    "vendor",
    "cache",
  ],
};
