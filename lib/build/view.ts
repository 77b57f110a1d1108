// A view is a cog's folder as the compiler needs it: every enabled dependency is a locked archive.

import * as fs from "node:fs";
import { join } from "node:path";
import { stringify } from "smol-toml";
import { removeTree } from "../base/files/index.ts";
import { loadableName, readableSections } from "../archive/loader/index.ts";
import { formatCompilerLock } from "../formats/lockfile/index.ts";
import {
  DEPENDENCY_SECTIONS,
  PLACEHOLDER_REGISTRY,
  withCogValues,
} from "../formats/manifest/index.ts";
import { withoutBuild } from "../resolver/index.ts";
import { isTable, type Table } from "../base/toml/index.ts";
import { linkOr } from "./links.ts";
import type { Mount } from "./mounts.ts";
import { pathsBelow, statSource } from "./walk.ts";

const REPLACED: ReadonlySet<string> = new Set([
  ...Object.values(DEPENDENCY_SECTIONS).flat(),
  "package",
  "workspace",
  "patch",
  "registry",
]);
const OWN_FILE = /^verum\.(?:toml|lock)$/i;
/** The compiler walks these and resolves links as it does, which would lead it back to the user's manifest. */
const WALKED = new Set(["src", "tests"]);

export interface ViewedCog {
  readonly name: string;
  /** The cog's own manifest, parsed. */
  readonly document: Table;
  /** The values for each `key.workspace = true` in its `[cog]`. */
  readonly inherited?: Table | undefined;
  /** The enabled features. */
  readonly features: readonly string[];
}

/** Gives `folder` the view's manifest and lock, in place of any that it has. */
export function writeView(folder: string, cog: ViewedCog, mounts: readonly Mount[]): void {
  for (const file of fs.readdirSync(folder))
    if (OWN_FILE.test(file)) removeTree(join(folder, file));
  const origin = { kind: "registry", url: PLACEHOLDER_REGISTRY } as const;
  const pins = mounts.map(({ name, version, checksum }) => ({
    name,
    version,
    checksum,
    origin,
    dependencies: [],
  }));
  const owner = { name: loadableName(cog.name), registry: origin.url };
  fs.writeFileSync(join(folder, "verum.toml"), manifestOf(cog, mounts));
  fs.writeFileSync(join(folder, "Verum.lock"), formatCompilerLock(pins, owner));
}

/** Fills the new folder `view` with copies of the sources in `folder`, and links to all else. */
export function mirrorFolder(folder: string, view: string): void {
  fs.mkdirSync(view);
  for (const name of fs.readdirSync(folder)) {
    if (name === "target" || OWN_FILE.test(name)) continue;
    for (const path of WALKED.has(name) ? pathsBelow(folder, name) : [name]) {
      const [from, to] = [join(folder, path), join(view, path)];
      if (path.endsWith("/")) fs.mkdirSync(to);
      else if (path.endsWith(".vr") && statSource(from)?.isFile())
        fs.copyFileSync(from, to, fs.constants.COPYFILE_FICLONE);
      else linkOr(from, to, () => fs.cpSync(from, to, { recursive: true }));
    }
  }
}

/** Only `verum build` has flags for features, so the enabled ones become the default. */
function manifestOf(viewed: ViewedCog, mounts: readonly Mount[]): string {
  const { name, document, inherited = {}, features } = viewed;
  const { cog, language } = readableSections(withCogValues(document, inherited));
  const declared = isTable(document.features) ? document.features : undefined;
  const enabled = features.filter((feature) => feature !== "default");
  const manifest = {
    ...Object.fromEntries(Object.entries(document).filter(([key]) => !REPLACED.has(key))),
    cog: { ...cog, name: loadableName(name) },
    ...(language && { language }),
    ...((declared || enabled.length > 0) && { features: { ...declared, default: enabled } }),
    dependencies: Object.fromEntries(
      mounts.map((mount) => [mount.name, `=${withoutBuild(mount.version)}`]),
    ),
  };
  // Integers were read as bigints, so every number is a float.
  return stringify(manifest, { numbersAsFloat: true });
}
