import * as fs from "node:fs";
import { join } from "node:path";
import { removeTree } from "../files/index.ts";
import { BUILD_LINKS, linkOr, SOURCE_LINKS } from "./links.ts";
import { copyBuild } from "./output.ts";
import { type Unit, withDependencies } from "./plan.ts";
import { copySources, type Sources } from "./sources.ts";

/** The scratch space of one `cog build`, on the store's file system. */
export class Workshop {
  readonly #folder: string;
  readonly #snapshots = new Map<Unit, Sources>();

  constructor(store: string) {
    const parent = join(store, "tmp");
    fs.mkdirSync(parent, { recursive: true });
    this.#folder = fs.realpathSync(fs.mkdtempSync(join(parent, `${process.pid}-`)));
  }

  /** Sets the local cogs aside, so that edits during a long build reach no compiler. */
  snapshot(units: Iterable<Unit>): void {
    for (const unit of units) {
      if (!unit.sources.isLocal) continue;
      this.#snapshots.set(unit, copySources(unit.sources, this.place("sources", unit)));
    }
  }

  /** A copy of `unit` that is laid out like a project whose dependencies are built. */
  layOut(unit: Unit, buildOf: (dependency: Unit) => string): string {
    const { folder } = copySources(this.#sourcesOf(unit), this.place("work", unit));
    for (const links of [SOURCE_LINKS, BUILD_LINKS])
      fs.mkdirSync(join(folder, links), { recursive: true });
    for (const needed of withDependencies(unit.dependencies)) {
      const [sources, build] = [this.#sourcesOf(needed), buildOf(needed)];
      const sourcesAt = join(folder, SOURCE_LINKS, needed.name);
      const buildAt = join(folder, BUILD_LINKS, needed.name);
      linkOr(sources.folder, sourcesAt, () => copySources(sources, sourcesAt));
      linkOr(build, buildAt, () => copyBuild(build, buildAt));
    }
    return folder;
  }

  place(use: "sources" | "work" | "sealed", { name }: Unit): string {
    return join(this.#folder, `${use}-${name}`);
  }

  discard(): void {
    removeTree(this.#folder);
  }

  #sourcesOf(unit: Unit): Sources {
    return this.#snapshots.get(unit) ?? unit.sources;
  }
}
