import { resolve } from "node:path";
import { type Command, Option } from "commander";
import { namedPath, writeAtomic } from "../../lib/base/files/index.ts";
import { solverInputOf, WHOLE_LOCK } from "../../lib/install/graph/index.ts";
import { syncProject, withCatalog } from "../../lib/install/index.ts";
import { moveRegistry, writeLock } from "../../lib/formats/lockfile/index.ts";
import { movedLogKeys } from "../../lib/sources/index.ts";
import { writeSolverInput } from "../../lib/formats/solver-input/index.ts";
import { isLocked, type LockOptions, lockOptions } from "../options.ts";
import { showLockChanges } from "../output/changes.ts";
import { usageError } from "../output/failure.ts";
import { reporter } from "../output/reporter.ts";
import { inProject, type OpenProject } from "../setup.ts";

interface Options extends LockOptions {
  readonly moveRegistry?: readonly string[];
  readonly minimalVersions?: true;
  readonly dumpProblem?: string;
}

export function define(command: Command): void {
  const move = new Option(
    "--move-registry <old-and-new...>",
    "give a registry's cogs its new address, keeping checksums and keys",
  );
  const oldest = new Option(
    "--minimal-versions",
    "lock the oldest versions that the manifests allow, to test their lower bounds",
  );
  command
    .addOption(move.conflicts(["dumpProblem", "locked", "frozen"]))
    .addOption(oldest.conflicts(["moveRegistry", "dumpProblem"]))
    .option("--dump-problem <file>", "write what `cog solve` reads, and leave the lock alone");
  lockOptions(command).action((options: Options) =>
    inProject(options, async (open) => {
      if (options.moveRegistry) await readdress(open, options.moveRegistry);
      else if (options.dumpProblem !== undefined) await dump(open, resolve(options.dumpProblem));
      else await lockProject(open, options);
    }),
  );
}

async function lockProject(
  { context, project, lock }: OpenProject,
  options: Options,
): Promise<void> {
  const result = await syncProject(context, project, lock, {
    goal: "lock",
    features: WHOLE_LOCK,
    locked: isLocked(options),
    updates: options.minimalVersions && { free: "all", exact: new Map(), prefer: "oldest" },
  });
  showLockChanges(lock, result);
  if (lock.saved && result.changes.length === 0) reporter.status("Up to date", lock.path);
}

async function readdress(
  { context, lock }: OpenProject,
  addresses: readonly string[],
): Promise<void> {
  const [from, to, ...extra] = addresses.map((address) => context.registries.url(address));
  if (from === undefined || to === undefined || extra.length > 0)
    throw usageError("`--move-registry` takes two addresses: OLD NEW");
  const cogs = moveRegistry(lock, from, to);
  writeLock(lock, cogs, reporter, await movedLogKeys(context, lock.logKeys, from, to));
  reporter.status("Moved", `the lock's cogs from ${from} to ${to}`);
}

async function dump({ context, project, lock }: OpenProject, file: string): Promise<void> {
  const path = namedPath(project.root.folder, file);
  writeAtomic(path, writeSolverInput(await withCatalog(context, project, lock, {}, solverInputOf)));
  reporter.status("Wrote", file);
}
