import { chmodSync, readlinkSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { buildArchive } from "../support/archives.ts";
import { Dag, gateway, useGateways } from "../support/gateway.ts";
import { GitRepository } from "../support/git.ts";
import { aCog } from "../support/manifests.ts";
import { type App, project } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";

/** One from a registry, one from git, an IPFS archive and an IPFS folder. */
export const EVERY_KIND = ["clock", "dial", "gears", "hand"];

export async function everyKind() {
  const registry = await startRegistry();
  await registry.package("clock").publish();
  const repository = new GitRepository(aCog("dial").tree());
  const dag = new Dag();
  const [gears, hand] = [await dag.file(buildArchive()), await dag.folder(aCog("hand").tree())];
  const site = await gateway(dag.car());
  const builder = project(registry)
    .dependency("clock", "1")
    .dependency("dial", { git: repository.url })
    .dependency("gears", { ipfs: gears.toString() })
    .dependency("hand", { ipfs: hand.toString() });
  return { registry, repository, site, builder, build: () => useGateways(builder.build(), site) };
}

export function entryOf(app: App, name: string): string {
  return dirname(readlinkSync(join(app.folder, "target/cogs", name)));
}

/** Replaces a read-only file, as an editor does. */
export function overwrite(path: string, data: string | Uint8Array): void {
  rmSync(path, { force: true });
  writeFileSync(path, data);
}

/** Changes a file and leaves no new time, as a failing disk does. */
export function corrupt(path: string, data: string): void {
  chmodSync(path, 0o644);
  writeFileSync(path, data);
  utimesSync(path, 0, 0);
}

export function sources(app: App, names = EVERY_KIND): string[] {
  return names.map((name) => app.read(`target/cogs/${name}/src/lib.vr`));
}

export function pristine(names = EVERY_KIND): string[] {
  return names.map((name) => `// ${name} 1.0.0\n`);
}
