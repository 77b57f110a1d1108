// Which files ship. `docs/reference/archive.md` states the rules.

import { realpathSync, statSync } from "node:fs";
import { join } from "node:path";
import { checkPaths, checkUnpackedSize, OWN_FILES, sortedByPath } from "../../archive/index.ts";
import { CogError } from "../../base/errors/index.ts";
import { ifExists } from "../../base/files/index.ts";
import { LIMITS } from "../../base/limits.ts";
import { type CogInfo, findManifest, isManifestName } from "../../formats/manifest/index.ts";
import { VENDOR_MARKER } from "../index.ts";
import type { Reporter } from "../../base/reporter.ts";
import { isDocument, isShared } from "./documents.ts";
import { warnOfIdleExcludes } from "./idle-excludes.ts";
import { IgnoreFiles, Patterns } from "./patterns.ts";
import { type Entry, type RefusedPath, Walker } from "./walk.ts";

interface SelectOptions {
  readonly folder: string;
  readonly cog: Pick<CogInfo, "include" | "exclude">;
  /** A folder whose artefact folders ship in place of the cog's own. */
  readonly artifacts?: string | undefined;
  /** The archive to be written, which is never part of itself. */
  readonly out?: string | undefined;
  readonly reporter?: Reporter | undefined;
}

export interface SelectedFile {
  readonly path: string;
  readonly source: { readonly file: string };
}

type Folder = Pick<Entry, "path" | "real">;

const ARTIFACT_FOLDERS: readonly string[] = ["vbc/", "metadata/", "proofs/", "docs/html/"];
const NEVER_PACKED = /^(?:target\/|verum\.toml|verum\.lock(?:\.bak\d*)?)$/i;

/** The cog's files, sorted, without the archive's own. Throws naming every one that cannot ship. */
export function selectFiles(options: SelectOptions): SelectedFile[] {
  const selection = new Selection(options);
  selection.walker.finish();
  const files = sortedByPath(selection.files);
  checkSelection(files);
  if (options.cog.include.length > 0 && !selection.includeAdded) {
    options.reporter?.warn(
      '`[cog] include` adds no file: it brings back ignored files and is no allow-list; for one, write `exclude = ["/*", "!/src"]`',
    );
  }
  if (options.reporter)
    warnOfIdleExcludes(options.folder, options.cog.exclude, files, options.reporter);
  return files;
}

/** Throws unless one archive can hold `files`. It reads none of them. */
export function checkSelection(files: readonly SelectedFile[]): void {
  const paths = files.map(({ path }) => path);
  refuseClashes(paths);
  checkPaths([...Object.values(OWN_FILES), ...paths]);
  checkUnpackedSize(files.reduce((total, { source }) => total + statSync(source.file).size, 0));
}

/** As `selectFiles`, for a build or a copy: paths that cannot ship are returned, not thrown. */
export function selectReadable(options: SelectOptions): {
  files: SelectedFile[];
  refused: RefusedPath[];
} {
  const { files, walker } = new Selection(options);
  if (files.length <= LIMITS.archiveFiles) return { files, refused: walker.refused };
  throw new CogError("too-large", `${options.folder} has more than ${LIMITS.archiveFiles} files`, {
    hint: "leave files out with `[cog] exclude`",
  });
}

/** For files that git tracks but that are gone, and so cannot be walked. */
export function wouldShip(
  folder: string,
  cog: SelectOptions["cog"],
  isCog = (nested: string): boolean => findManifest(nested) !== undefined,
): (path: string) => boolean {
  const exclude = new Patterns(cog.exclude.map(withoutDot));
  const isOtherCog = (step: string): boolean =>
    step.endsWith("/") && isCog(join(folder, step.slice(0, -1)));
  return (path) =>
    stepsTo(path).every(
      (step) => !NEVER_PACKED.test(step) && !exclude.verdict(step) && !isOtherCog(step),
    );
}

/** For a file that ships: whether it would do so even if a `.gitignore` named it. */
export function shipsIfIgnored(cog: SelectOptions["cog"]): (path: string) => boolean {
  const include = new Patterns(cog.include.map(withoutDot));
  return (path) =>
    ARTIFACT_FOLDERS.some((folder) => path.startsWith(folder)) ||
    stepsTo(path).reduce((above, step) => include.verdict(step) ?? above, false);
}

/** The folders above `path`, from the top, and then itself. */
function stepsTo(path: string): string[] {
  return [...path.matchAll(/\/|$/g)].map(({ index }) => path.slice(0, index + 1));
}

class Selection {
  readonly files: SelectedFile[] = [];
  includeAdded = false;
  readonly walker: Walker;
  readonly #include: Patterns | undefined;
  readonly #exclude: Patterns;
  readonly #out: string | undefined;
  /** Places that the walk of the sources leaves to the walk of the artefacts. */
  readonly #artifactPlaces: ReadonlySet<string>;

  constructor({ folder, cog, artifacts, out }: SelectOptions) {
    const root = realpathSync.native(folder);
    const given = artifacts === undefined ? [] : artifactFoldersOf(artifacts);
    const built = artifacts === undefined ? root : realpathSync.native(artifacts);
    this.walker = new Walker(
      [root, built],
      (path, real) => isDocument(path) && isShared(root, real),
    );
    this.#include = cog.include.length > 0 ? new Patterns(cog.include.map(withoutDot)) : undefined;
    this.#exclude = new Patterns(cog.exclude.map(withoutDot));
    this.#out = out && ifExists(() => realpathSync.native(out));
    this.#artifactPlaces = new Set(given.map((path) => join(built, path.slice(0, -1))));
    this.#addSources({ path: "", real: root }, IgnoreFiles.forCog(root), false);
    for (const path of ARTIFACT_FOLDERS)
      this.#addArtifacts({ path: "", real: given.includes(path) ? built : root }, path);
  }

  /** `ignoreFiles` is absent below an ignored folder, where git looks no further. */
  #addSources(folder: Folder, ignoreFiles: IgnoreFiles | undefined, allIncluded: boolean): void {
    this.walker.enter(folder, (entries) => {
      if (
        folder.path !== "" &&
        entries.some(({ name }) => isManifestName(name) || name === VENDOR_MARKER)
      )
        return;
      for (const entry of entries.filter((found) => this.#maybeSource(found))) {
        const { name, path, real, isFolder } = entry;
        const ignored =
          (ignoreFiles?.ignores(isFolder ? `${name}/` : name) ?? true) || /\.(cog|car)$/.test(path);
        const included = this.#include?.verdict(path) ?? allIncluded;
        if (ignored && !included) {
          const mayHoldIncluded = isFolder && this.#include && entry.problem === undefined;
          if (mayHoldIncluded) this.#addSources(entry, undefined, false);
        } else if (!isFolder) {
          this.includeAdded ||= ignored;
          this.#addFile(entry);
        } else if (this.walker.admits(entry)) {
          this.#addSources(entry, ignored ? undefined : ignoreFiles?.below(name, real), included);
        }
      }
    });
  }

  #maybeSource({ path, real }: Entry): boolean {
    const isArtifact = ARTIFACT_FOLDERS.includes(path) || this.#artifactPlaces.has(real);
    return !isArtifact && !NEVER_PACKED.test(path) && !this.#exclude.verdict(path);
  }

  /** Walks down to the folder `wanted`, and takes all in it that is not excluded. */
  #addArtifacts(folder: Folder, wanted: string): void {
    this.walker.enter(folder, (entries) => {
      for (const entry of entries) {
        const { path, real, isFolder } = entry;
        const isInside = path.startsWith(wanted);
        const leadsThere =
          isFolder && wanted.startsWith(path) && isFolderAt(join(real, wanted.slice(path.length)));
        if (!(isInside || leadsThere) || this.#exclude.verdict(path)) continue;
        if (!isFolder) this.#addFile(entry);
        else if (this.walker.admits(entry)) this.#addArtifacts(entry, wanted);
      }
    });
  }

  #addFile(entry: Entry): void {
    if (entry.real !== this.#out && this.walker.admits(entry))
      this.files.push({ path: entry.path, source: { file: entry.real } });
  }
}

// To git, `./notes` matches nothing; in a manifest it can only mean the one at the top.
function withoutDot(pattern: string): string {
  return pattern.replace(/^(!?)\.\//, "$1/");
}

function isFolderAt(path: string): boolean {
  return ifExists(() => statSync(path))?.isDirectory() ?? false;
}

function artifactFoldersOf(folder: string): string[] {
  const found = ARTIFACT_FOLDERS.filter((path) => isFolderAt(join(folder, path)));
  if (found.length > 0) return found;
  const problem = isFolderAt(folder)
    ? `has none of ${ARTIFACT_FOLDERS.join(", ")}`
    : "is not a folder";
  throw new CogError("no-artifacts", `${folder} ${problem}`, {
    hint: "give `--artifacts` the folder into which the compiler wrote",
  });
}

function refuseClashes(paths: readonly string[]): void {
  const tops = new Set(paths.map((path) => path.replace(/\/.*/s, "")));
  const causes = Object.values(OWN_FILES).flatMap((own) =>
    [...tops]
      .filter((top) => top.toLowerCase() === own.toLowerCase())
      .map((top) => `\`${top}\` clashes with the archive's own \`${own}\``),
  );
  if (causes.length === 0) return;
  throw new CogError("reserved-path", "the cog uses a name that its archive needs", {
    causes,
    hint: "rename it, or leave it out with `[cog] exclude`",
  });
}
