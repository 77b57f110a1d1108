import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "smol-toml";
import * as v from "valibot";

const Text = v.optional(v.string());
const Texts = v.optional(v.array(v.string()));
const Flag = v.optional(v.boolean());

const Dependencies = v.optional(
  v.record(
    v.string(),
    v.union([
      v.pipe(
        v.string(),
        v.transform((version) => ({ version })),
      ),
      v.pipe(
        v.strictObject({
          version: Text,
          path: Text,
          git: Text,
          branch: Text,
          tag: Text,
          rev: Text,
          features: Texts,
          optional: Flag,
          "default-features": Flag,
          default_features: Flag,
        }),
        v.check(
          (entry) => !("default-features" in entry && "default_features" in entry),
          "duplicate field",
        ),
      ),
    ]),
  ),
  {},
);

const ManifestSchema = v.object({
  cog: v.object({
    name: v.string(),
    version: v.string(),
    authors: Texts,
    keywords: Texts,
    categories: Texts,
    description: Text,
    license: Text,
    repository: Text,
    homepage: Text,
  }),
  language: v.optional(v.object({ profile: v.picklist(["application", "systems", "research"]) })),
  workspace: v.optional(v.object({ members: v.array(v.string()), exclude: Texts })),
  registry: v.optional(
    v.object({ index: v.optional(v.string(), "https://packages.verum.lang") }),
    {},
  ),
  features: v.optional(v.record(v.string(), v.array(v.string())), {}),
  dependencies: Dependencies,
  dev_dependencies: Dependencies,
  build_dependencies: Dependencies,
});

const LockSchema = v.object({
  version: v.literal(1),
  root: v.string(),
  packages: v.array(
    v.object({
      name: v.string(),
      version: v.string(),
      source: v.variant("type", [
        v.object({ type: v.literal("registry"), registry: v.string(), version: v.string() }),
        v.object({ type: v.literal("git"), url: v.string(), branch: Text, tag: Text, rev: Text }),
        v.object({ type: v.literal("path"), path: v.string() }),
        v.object({ type: v.literal("ipfs"), hash: v.string() }),
      ]),
      checksum: v.string(),
      dependencies: v.record(v.string(), v.string()),
      features: v.array(v.string()),
      optional: Flag,
    }),
  ),
  metadata: v.object({ created_at: v.number(), updated_at: v.number(), cli_version: v.string() }),
});

export type Manifest = v.InferOutput<typeof ManifestSchema>;
export type Lock = v.InferOutput<typeof LockSchema>;

/** The capitalised name wins. */
export function fileIn(folder: string, ending: "toml" | "lock"): string | undefined {
  return [`Verum.${ending}`, `verum.${ending}`].map((name) => join(folder, name)).find(existsSync);
}

export function readManifest(folder: string): Manifest {
  return read(ManifestSchema, folder, "toml");
}

export function readLock(folder: string): Lock {
  return read(LockSchema, folder, "lock");
}

export function readUtf8(path: string): string {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(readFileSync(path));
  } catch {
    throw new Error(`${path} cannot be read as UTF-8`);
  }
}

export function checkName(name: string): void {
  if (!/^(?!-)[\p{L}\p{N}_-]+(?<!-)$/u.test(name)) throw new Error(`invalid cog name ${name}`);
}

function read<Schema extends v.GenericSchema>(
  schema: Schema,
  folder: string,
  ending: "toml" | "lock",
): v.InferOutput<Schema> {
  const path = fileIn(folder, ending);
  if (path === undefined) throw new Error(`there is no Verum.${ending} in ${folder}`);
  const result = v.safeParse(schema, parse(readUtf8(path)));
  if (result.success) return result.output;
  throw new Error(`${path} does not parse at ${v.getDotPath(result.issues[0])}`);
}
