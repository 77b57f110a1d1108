import { join } from "node:path";
import type { Context } from "../context/index.ts";
import { CogError } from "../errors/index.ts";
import { removeTree } from "../files/index.ts";
import type { Graph } from "../graph/index.ts";
import { nameKey } from "../names/index.ts";
import type { Project } from "../project/index.ts";
import { excerpt } from "../text/index.ts";
import type { BuildSettings, Compiler } from "../toolchain/index.ts";
import { BuildCache } from "./cache.ts";
import { BUILD_LINKS, placeBuilds, readBuilds } from "./links.ts";
import { sealOutput } from "./output.ts";
import { planUnits, type Unit, withDependencies } from "./plan.ts";
import { inDependencyOrder } from "./schedule.ts";
import { Workshop } from "./workshop.ts";

interface BuildRequest extends BuildSettings {
  readonly compiler: Compiler;
  /** The project's root folder. */
  readonly root: string;
  /** Fetched, and without dev-dependencies. */
  readonly graph: Graph;
  /** The members to build, as their manifests spell them, with what they need; none means all. */
  readonly members: readonly string[];
  /** As `install --copy` places the sources. */
  readonly asCopies: boolean;
  readonly jobs: number;
  readonly stop: AbortSignal;
  /** Gets what the compiler printed for a local cog that it accepted. */
  readonly onMessages: (lines: readonly string[]) => void;
}

export interface Built extends Pick<Unit, "name" | "version" | "features" | "key"> {
  readonly member: boolean;
  /** Its output, in the project. */
  readonly folder: string;
  /** False if the cache had it. */
  readonly compiled: boolean;
}

/** Answers the cogs that were asked for and those that they need, each after its dependencies. */
export async function buildProject(context: Context, request: BuildRequest): Promise<Built[]> {
  const { compiler, root, graph } = request;
  const units = planUnits(graph, context, compiler.identity, request);
  const needed = withDependencies(chosenMembers(units, request.members));
  const wanted = units.filter((unit) => needed.has(unit));
  const cache = new BuildCache(context.store.folder, readBuilds(root).values());
  try {
    const missing = wanted.filter(({ key }) => !cache.has(key));
    const compiled = await compileAll(context, request, cache, missing);
    return wanted.map((unit) => {
      const { name, version, features, key, isMember: member } = unit;
      const folder = join(root, BUILD_LINKS, name);
      return { name, version, member, features, key, folder, compiled: compiled.has(unit) };
    });
  } finally {
    // After a failure too, or `pack` could ship the output of older sources.
    const current = units.filter(({ key }) => cache.has(key));
    const folders = new Map(current.map(({ name, key }) => [name, cache.folder(key)]));
    placeBuilds(root, folders, request.asCopies);
  }
}

/** The member's name as its manifest spells it. */
export function memberNamed({ members }: Project, asked: string): string {
  const names = members.map(({ manifest }) => manifest.cog.name);
  const found = names.find((name) => nameKey(name) === nameKey(asked));
  if (found !== undefined) return found;
  throw new CogError("unknown-member", `\`${excerpt(asked)}\` is not one of your own cogs`, {
    hint: `they are: ${names.join(", ")}`,
  });
}

function chosenMembers(units: readonly Unit[], names: readonly string[]): Unit[] {
  return units.filter(
    ({ isMember, name }) => isMember && (names.length === 0 || names.includes(name)),
  );
}

async function compileAll(
  { store, reporter }: Context,
  { compiler, profile, target, jobs, stop, onMessages }: BuildRequest,
  cache: BuildCache,
  units: readonly Unit[],
): Promise<Set<Unit>> {
  const compiled = new Set<Unit>();
  if (units.length === 0) return compiled;
  const workshop = new Workshop(store.folder);
  const compile = async (unit: Unit): Promise<string> => {
    const { name, version, features, sources } = unit;
    reporter.status("Compiling", `${name} ${version}`);
    const folder = workshop.layOut(unit, ({ key }) => cache.folder(key));
    const job = { name, version, features, profile, target, folder, shownAs: sources.folder };
    const { out, messages } = await compiler.compile(job, stop);
    if (sources.isLocal) onMessages(messages);
    const sealed = workshop.place("sealed", unit);
    if (sealOutput(out, sealed, unit) === 0)
      reporter.warn(`the build command left nothing in COG_OUT_DIR for \`${name}\``);
    removeTree(folder);
    compiled.add(unit);
    return sealed;
  };
  try {
    workshop.snapshot(withDependencies(units));
    await inDependencyOrder(units, jobs, (unit) => {
      const onWait = (): void =>
        reporter.status("Waiting", `for another build, to get ${unit.name}`);
      return cache.ensure(unit.key, stop, onWait, () => compile(unit));
    });
    return compiled;
  } finally {
    workshop.discard();
  }
}
