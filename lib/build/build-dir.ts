import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import type { Context } from "../sources/context.ts";
import { ifAbandoned, makeFolder, removeTree } from "../base/files/index.ts";
import type { GraphNode } from "../install/graph/index.ts";
import { readManifest } from "../formats/manifest/index.ts";
import type { LocalCog } from "../project/index.ts";
import type { Candidate } from "../sources/index.ts";
import { BUILD_LINKS, linkOr, SOURCE_LINKS } from "./links.ts";
import type { View } from "./messages.ts";
import { Mounts } from "./mounts.ts";
import { copyBuild } from "./output.ts";
import { type Unit, withDependencies } from "./plan.ts";
import { copySources, type Sources, sourcesOf } from "./sources.ts";
import { mirrorFolder, type ViewedCog, writeView } from "./view.ts";

/** The scratch space of one command that runs the compiler. */
export class BuildDir {
  readonly #folder: string;
  readonly #mounts: Mounts;
  readonly #unregister: () => void;
  /** The copies of local cogs, by name. */
  readonly #snapshots = new Map<string, Sources>();

  /** `root` is the project's folder. A build's output moves into the store, so it must be made there. */
  constructor(context: Context, root: string, where: "store" | "temporary") {
    const prefix =
      where === "store"
        ? join(context.store.folder, "tmp", `${process.pid}-`)
        : join(tmpdir(), "cog-view-");
    makeFolder(dirname(prefix));
    this.#folder = fs.realpathSync(fs.mkdtempSync(prefix));
    this.#unregister = ifAbandoned(() => removeTree(this.#folder));
    const sources = (candidate: Candidate): Sources =>
      this.#snapshots.get(candidate.name) ?? sourcesOf(candidate, context);
    this.#mounts = new Mounts(context, root, join(this.#folder, "cache"), sources);
  }

  /** Copies the local cogs, so that edits during a long build do not reach the compiler. */
  snapshot(units: Iterable<Unit>): void {
    for (const { name, sources } of units)
      if (sources.isLocal)
        this.#snapshots.set(name, copySources(sources, this.place("sources", name)));
  }

  /** A view of exactly the files that the key of `unit` covers, with the builds that its dependencies have. */
  async layOut(unit: Unit, buildOf: (dependency: Unit) => string | undefined): Promise<View> {
    const { name, features } = unit;
    const { folder } = copySources(this.#sourcesOf(unit), this.place("work", name));
    const needs = [...withDependencies(unit.dependencies)];
    for (const links of [SOURCE_LINKS, BUILD_LINKS])
      fs.mkdirSync(join(folder, links), { recursive: true });
    for (const needed of needs) {
      const [sources, build] = [this.#sourcesOf(needed), buildOf(needed)];
      const sourcesAt = join(folder, SOURCE_LINKS, needed.name);
      const buildAt = join(folder, BUILD_LINKS, needed.name);
      linkOr(sources.folder, sourcesAt, () => copySources(sources, sourcesAt));
      if (build) linkOr(build, buildAt, () => copyBuild(build, buildAt));
    }
    const document = readManifest(folder)?.manifest.document ?? {};
    const { folder: original, inherited } = unit.sources;
    return this.#asView(folder, original, { name, document, inherited, features }, needs);
  }

  /** A view of all that is in a member's folder, as tests need. */
  async mirror(cog: LocalCog, { features }: GraphNode, needs: Iterable<GraphNode>): Promise<View> {
    const {
      cog: { name },
      document,
    } = cog.manifest;
    const folder = this.place("work", name);
    mirrorFolder(cog.folder, folder);
    const viewed = { name, document, inherited: cog.inherited, features };
    return this.#asView(folder, cog.folder, viewed, [...needs]);
  }

  place(use: "sources" | "work" | "sealed", name: string): string {
    return join(this.#folder, `${use}-${name}`);
  }

  discard(): void {
    removeTree(this.#folder);
    this.#unregister();
  }

  async #asView(
    folder: string,
    original: string,
    cog: ViewedCog,
    needs: readonly { readonly candidate: Candidate }[],
  ): Promise<View> {
    const mounts = await this.#mounts.of(needs.map(({ candidate }) => candidate));
    writeView(folder, cog, mounts);
    return { folder, original, mounts, env: this.#mounts.env };
  }

  #sourcesOf({ name, sources }: Unit): Sources {
    return this.#snapshots.get(name) ?? sources;
  }
}
