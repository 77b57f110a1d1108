import { statSync } from "node:fs";
import { join, resolve } from "node:path";
import { OWN_FILES, sortedByPath, type VerifiedArchive, writeArchive } from "../archive/index.ts";
import { CogError } from "../errors/index.ts";
import { ifExists, readLimited } from "../files/index.ts";
import { LIMITS } from "../limits/index.ts";
import { type ManifestFile, requireCog } from "../manifest/index.ts";
import { type LocalCog, withMemberVersions } from "../project/index.ts";
import type { Reporter } from "../report/index.ts";
import type { SigningKey } from "../signing/index.ts";
import { parseToml } from "../toml/index.ts";
import { expandManifest, type Expansion } from "./expand.ts";
import { type SelectedFile, selectFiles } from "./select.ts";

export interface PackRequest extends Expansion {
  /** Dependencies and features come from its `manifest`, the other sections from its `text`. */
  readonly manifestFile: ManifestFile;
  /** The members of its workspace, for a caller that has read them already. */
  readonly members?: readonly LocalCog[] | undefined;
  readonly key: SigningKey;
  /** Default: `target/package/<name>-<version>.cog` in the cog's folder. */
  readonly out?: string | undefined;
  readonly artifacts?: string | undefined;
  readonly reporter?: Reporter | undefined;
}

export interface PackedCog {
  readonly path: string;
  readonly archive: VerifiedArchive;
}

interface Plan {
  readonly manifestText: string;
  readonly files: readonly SelectedFile[];
  readonly out: string;
}

export async function packCog(request: PackRequest): Promise<PackedCog> {
  const plan = planArchive(request);
  refuseToOverwrite(plan.out);
  return { path: plan.out, archive: await writeArchive({ ...plan, key: request.key }) };
}

/** The paths that `packCog` would write, in the archive's order. */
export function listCog(request: Omit<PackRequest, "key">): string[] {
  const own = Object.values(OWN_FILES).map((path) => ({ path }));
  return sortedByPath([...own, ...planArchive(request).files]).map(({ path }) => path);
}

function planArchive(request: Omit<PackRequest, "key">): Plan {
  const { manifestFile, artifacts, reporter } = request;
  const { folder, path } = manifestFile;
  const manifest = withMemberVersions(
    { folder, manifest: requireCog(manifestFile.manifest, path) },
    request.members,
  );
  const { cog } = manifest;
  // A multi-line string keeps its file's line ends, which must not change the archive.
  const text = manifestFile.text.replaceAll("\r\n", "\n");
  const document = parseToml({ text, file: path, code: "invalid-manifest" });
  const out = resolve(
    request.out ?? join(folder, "target/package", `${cog.name}-${cog.version}.cog`),
  );
  return {
    manifestText: expandManifest({ ...manifest, document }, request),
    files: selectFiles({ folder, cog, artifacts, out, reporter }),
    out,
  };
}

// A slip such as `--out verum.toml` must not cost the user a file.
function refuseToOverwrite(out: string): void {
  const stats = ifExists(() => statSync(out));
  if (stats === undefined) return;
  if (stats.isFile() && (out.endsWith(".cog") || stats.size === 0 || isGzip(out))) return;
  const kind = stats.isDirectory() ? "a folder" : "not an archive";
  throw new CogError("invalid-output", `${out} exists and is ${kind}`, {
    hint: "give `--out` the name of a new file, such as `gears.cog`",
  });
}

function isGzip(path: string): boolean {
  return readLimited(path, LIMITS.archiveBytes)?.toString("hex", 0, 2) === "1f8b";
}
