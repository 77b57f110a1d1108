// A link that leads nowhere looks like a missing file, and must not pass for one.

import { lstatSync, readlinkSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { CogError, systemCode } from "../errors/index.ts";

const PROBLEMS: Readonly<Record<string, string>> = {
  ENOENT: "leads nowhere",
  ENOTDIR: "leads nowhere",
  ELOOP: "leads in a circle",
};

/** The error for the broken link that `path` is or lies behind, if there is one. */
export function brokenLinkAt(path: string): CogError | undefined {
  let nearest = resolve(path);
  while (!isThere(nearest) && nearest !== dirname(nearest)) nearest = dirname(nearest);
  const problem = problemOf(nearest);
  if (problem === undefined) return undefined;
  return new CogError("broken-link", `${nearest} is a broken link, which ${problem}`, {
    causes: [`it points to ${readlinkSync(nearest)}`],
    hint: "restore what it points to, or remove the link",
  });
}

export function refuseBrokenLink(path: string): void {
  const broken = brokenLinkAt(path);
  if (broken) throw broken;
}

function isThere(path: string): boolean {
  try {
    return lstatSync(path, { throwIfNoEntry: false }) !== undefined;
  } catch {
    return false;
  }
}

function problemOf(path: string): string | undefined {
  try {
    if (lstatSync(path).isSymbolicLink()) statSync(path);
    return undefined;
  } catch (error) {
    return isThere(path) ? PROBLEMS[systemCode(error) ?? ""] : undefined;
  }
}
