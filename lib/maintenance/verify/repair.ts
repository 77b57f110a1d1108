import { Readable } from "node:stream";
import type { Context } from "../../sources/context.ts";
import { piecesOfFile } from "../../base/files/index.ts";
import { candidatesOf, NO_UPDATES, resolveGraph } from "../../install/graph/index.ts";
import { fillCompilerCache } from "../../store/compiler-cache/index.ts";
import { usingVendored, withCatalog } from "../../install/index.ts";
import { placeCogs } from "../../store/link/index.ts";
import type { LockFile } from "../../formats/lockfile/index.ts";
import type { Project } from "../../project/index.ts";
import type { Store } from "../../store/index.ts";
import { writeVendored } from "../../install/vendor/index.ts";
import { dropDamagedBuilds } from "./builds.ts";
import { registryArchives } from "./compiler.ts";
import type { StoredCog, Survey } from "./survey.ts";

/** Restores what `survey` found. A damaged entry stays until its replacement has been verified. */
export async function repairProject(
  context: Context,
  project: Project,
  lock: LockFile,
  { stored, links, isMisplaced, damagedVendor }: Survey,
): Promise<void> {
  const { store, reporter } = context;
  const root = project.root.folder;
  const placed = new Set(isMisplaced ? links.map(({ name }) => name) : []);
  const lost: StoredCog[] = [];
  for (const cog of stored.values()) {
    const isWanting = cog.check ? cog.check.damage.length > 0 : placed.has(cog.pin.name);
    if (!isWanting) continue;
    store.distrust(cog.pin.checksum);
    if (cog.check?.archive) await unpackAgain(store, cog);
    else lost.push(cog);
  }
  const isRenewing = damagedVendor !== undefined;
  // A vendor folder is written from the store, and has cogs that no install here has needed.
  if (isRenewing) lost.push(...[...stored.values()].filter(({ check }) => check === undefined));
  if (lost.length > 0) await fetchAgain(context, project, lock, lost, isRenewing);
  if (isRenewing)
    await usingVendored(context, project, lock, true, () =>
      writeVendored(context, lock.cogs, damagedVendor, root),
    );
  for (const name of dropDamagedBuilds(store, root))
    reporter.status("Dropped", `the build of \`${name}\`, which \`cog build\` makes again`);
  store.recordProject(root);
  if (isMisplaced) placeCogs(root, links, { reporter });
  const installed = links.flatMap(({ name }) => stored.get(name) ?? []);
  fillCompilerCache(
    context.home.env,
    registryArchives(installed).filter(({ checksum }) => store.read(checksum)),
    reporter,
  );
}

function unpackAgain(store: Store, { pin: { checksum } }: StoredCog): Promise<void> {
  return store.withStaging(async (staging) => {
    await staging.addArchive(Readable.from(piecesOfFile(store.archiveFile(checksum))), checksum);
    staging.commit([checksum]);
  });
}

function fetchAgain(
  context: Context,
  project: Project,
  lock: LockFile,
  lost: readonly StoredCog[],
  isRenewingVendor: boolean,
): Promise<void> {
  const names = new Set(lost.map(({ pin }) => pin.name));
  return withCatalog(context, project, lock, { isRenewingVendor }, async (catalog) => {
    const locked = candidatesOf(await resolveGraph(context, catalog, NO_UPDATES, true));
    const needed = locked.filter(({ name }) => names.has(name));
    const admissions = await catalog.admit(locked, needed);
    await catalog.fetch(needed);
    catalog.commit(admissions);
  });
}
