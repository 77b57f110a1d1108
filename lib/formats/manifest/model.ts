import type { Requirement } from "../../resolver/index.ts";
import type { Table } from "../../base/toml/index.ts";
import type { VerificationLevel } from "./verification.ts";

export type DependencyKind = "normal" | "dev" | "build";

export type GitReference =
  | { readonly kind: "default" }
  | { readonly kind: "rev" | "tag" | "branch"; readonly name: string };

export type DeclaredSource =
  /** `registry` is an alias from `config.toml` or a URL; absent, it is the dependent's own. */
  | { readonly kind: "registry"; readonly registry: string | undefined }
  | { readonly kind: "path"; readonly path: string }
  | { readonly kind: "git"; readonly url: string; readonly reference: GitReference }
  | { readonly kind: "ipfs"; readonly cid: string }
  /** `workspace = true`: the rest is in the root's `[workspace.dependencies]`. */
  | { readonly kind: "workspace" };

export interface DeclaredDependency {
  readonly name: string;
  readonly kind: DependencyKind;
  /** The table that declares it, as the file spells it. */
  readonly section: string;
  readonly requirement: Requirement | undefined;
  readonly source: DeclaredSource;
  /** A `registry` beside a path, git or IPFS source: where the published cog finds this one. */
  readonly publishedIn?: string | undefined;
  readonly features: readonly string[];
  readonly optional: boolean;
  readonly defaultFeatures: boolean;
  /** With `workspace = true`: `defaultFeatures` is the member's own, in place of the root's. */
  readonly overridesDefaultFeatures?: boolean;
  readonly requiredVerification?: VerificationLevel | undefined;
}

export interface CogInfo {
  readonly name: string;
  readonly version: string;
  readonly description: string | undefined;
  readonly license: string | undefined;
  readonly repository: string | undefined;
  readonly homepage: string | undefined;
  readonly keywords: readonly string[];
  readonly verification: VerificationLevel;
  readonly include: readonly string[];
  readonly exclude: readonly string[];
  /** `false` keeps the cog out of every registry. */
  readonly publish: boolean;
  /** Paths of files that ship although they look like secrets. */
  readonly allowSecrets: readonly string[];
  /** In an archive, the reason given to `--allow-breaking`. Packing drops a source manifest's. */
  readonly allowBreaking: string | undefined;
}

/** `[cog]` by itself: what it inherits is absent, or has its default. */
export interface DeclaredCog extends Omit<CogInfo, "version"> {
  readonly version: string | undefined;
}

export interface WorkspaceInfo {
  readonly members: readonly string[];
  /** `default-members`: folders or globs, as in `members`. */
  readonly defaultMembers: readonly string[] | undefined;
  readonly exclude: readonly string[];
  readonly dependencies: readonly DeclaredDependency[];
}

export interface Manifest {
  /** Absent from a workspace's root that is not a cog itself. */
  readonly cog: DeclaredCog | undefined;
  /** The keys of `[cog]` with `workspace = true` for which no workspace has given a value yet. */
  readonly unresolvedKeys: readonly string[];
  readonly dependencies: readonly DeclaredDependency[];
  /** The names of dependencies with `ffi`, which are not cogs. */
  readonly systemLibraries: readonly string[];
  readonly features: ReadonlyMap<string, readonly string[]>;
  readonly workspace: WorkspaceInfo | undefined;
  readonly patches: readonly DeclaredDependency[];
  /** `[registry] index`, unless it is the toolchain's placeholder. */
  readonly registry: string | undefined;
  /** The whole file as written, the compiler's sections included. Integers are bigints. */
  readonly document: Table;
}

export interface CogManifest extends Manifest {
  readonly cog: CogInfo;
}
