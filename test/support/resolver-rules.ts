// The rules of a valid solution, stated plainly over the problem format. Of the resolver it uses
// only `satisfies`.

import { parseRequirement, satisfies, type Solution } from "../../lib/resolver/index.ts";

export interface Dep {
  req: string;
  optional?: boolean;
  features?: string[];
  default_features?: boolean;
}
export type Deps = Record<string, string | Dep>;
export interface Release {
  deps?: Deps;
  features?: Record<string, string[]>;
  yanked?: boolean;
}
export interface Graph {
  packages: Record<string, Record<string, Release>>;
  root: { deps: Deps };
}
export interface JsonFix {
  deps: Record<string, string | Dep | null>;
}
export type Versions = Record<string, string>;

export function versionsOf(solution: Solution): Versions {
  return Object.fromEntries([...solution.values()].map(({ name, version }) => [name, version]));
}

/** `graph` with the root's dependencies replaced as a fix of `cog solve --json` says. */
export function withFix(graph: Graph, { deps }: JsonFix): Graph {
  const entries = Object.entries({ ...graph.root.deps, ...deps });
  const kept = entries.flatMap(([name, dep]) => (dep === null ? [] : [[name, dep] as const]));
  return { ...graph, root: { deps: Object.fromEntries(kept) } };
}

/** The first rule that `versions` breaks, if any. */
export function violation(graph: Graph, versions: Versions): string | undefined {
  const asked = new Map<string, Set<string>>();
  const size = () => [...asked.values()].reduce((sum, features) => sum + features.size + 1, 0);
  for (let before = -1; before < size();) {
    before = size();
    let broken = follow(graph.root, new Set(), versions, asked);
    for (const [name, features] of asked) {
      const release = graph.packages[name]?.[versions[name]!];
      if (!release || release.yanked) return `${name} ${versions[name]} is missing or yanked`;
      broken ??= follow(release, features, versions, asked);
    }
    if (broken) return broken;
  }
  const extra = Object.keys(versions).find((name) => !asked.has(name));
  return extra && `nothing needs ${extra}`;
}

/** Adds to `asked` what one release needs when `features` are requested. */
function follow(
  release: Release,
  features: Set<string>,
  versions: Versions,
  asked: Map<string, Set<string>>,
): string | undefined {
  const deps = new Map(
    Object.entries(release.deps ?? {}).map(([name, dep]) => [
      name,
      typeof dep === "string" ? { req: dep } : dep,
    ]),
  );
  const table = new Map(Object.entries(release.features ?? {}));
  const written = [...table.values()].flat();
  for (const [name, { optional }] of deps)
    if (optional && !written.includes(`dep:${name}`))
      table.set(name, [...(table.get(name) ?? []), `dep:${name}`]);

  const items = new Set<string>();
  for (const feature of features) {
    if (!table.has(feature) && feature !== "default") return `no feature ${feature}`;
    for (const item of table.get(feature) ?? []) {
      items.add(item);
      const [target, forwarded] = item.split("/") as [string, string?];
      if (forwarded === undefined && !item.startsWith("dep:")) features.add(item);
      if (forwarded === undefined || !deps.has(target)) continue;
      items.add(`dep:${target}`);
      if (table.has(target)) features.add(target);
    }
  }
  for (const [name, dep] of deps) {
    if (dep.optional && !items.has(`dep:${name}`)) continue;
    const version = versions[name];
    if (!version || !satisfies(version, parseRequirement(dep.req)))
      return `${name} ${version} is not ${dep.req}`;
    const forwarded = [...items].filter(
      (item) => item.startsWith(`${name}/`) || item.startsWith(`${name}?/`),
    );
    const wanted = asked.get(name) ?? new Set();
    asked.set(name, wanted);
    for (const feature of [
      ...(dep.features ?? []),
      ...forwarded.map((item) => item.split("/")[1]!),
    ])
      wanted.add(feature);
    if (dep.default_features !== false) wanted.add("default");
  }
  return undefined;
}
