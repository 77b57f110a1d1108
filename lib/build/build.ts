import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Context } from "../sources/context.ts";
import { ifAllowed, writeAtomic } from "../base/files/index.ts";
import type { Graph } from "../install/graph/index.ts";
import { firstOf } from "../base/text/index.ts";
import { BuildCache } from "./cache.ts";
import { type CompileRequest, compileUnit, type Tolerance } from "./compile.ts";
import { BUILD_LINKS, placeBuilds, readBuilds } from "./links.ts";
import { isProgram, planUnits, type Unit, withDependencies } from "./plan.ts";
import { inDependencyOrder } from "./schedule.ts";
import { BuildDir } from "./build-dir.ts";

/** An empty file for the key of each dependency that did not build alone, although its users did. */
const UNBUILDABLE = "cache/cog-v1/unbuildable";

interface BuildRequest extends CompileRequest {
  /** The project's root folder. */
  readonly root: string;
  /** Fetched, and without dev-dependencies. */
  readonly graph: Graph;
  /** The members to build, as their manifests spell them. */
  readonly members: readonly string[];
  /** The members that `graph` lacks. Their outputs stay as their own last build left them. */
  readonly otherMembers: readonly string[];
  /** `program` builds those members alone, and each must give an output. */
  readonly goal: "outputs" | "program";
  /** Place copies instead of links, as `install --copy` does. */
  readonly asCopies: boolean;
  readonly jobs: number;
}

export interface Built extends Pick<Unit, "name" | "version" | "features" | "key"> {
  readonly member: boolean;
  /** Its output, in the project. */
  readonly folder: string;
  /** False if the cache had it. */
  readonly compiled: boolean;
}

export interface BuildResult {
  /** Each after its dependencies. */
  readonly cogs: readonly Built[];
  /** The names of the libraries that the compiler cannot build alone. */
  readonly withoutOutput: readonly string[];
}

export async function buildProject(context: Context, request: BuildRequest): Promise<BuildResult> {
  const { compiler, root, graph, goal } = request;
  const units = planUnits(graph, context, compiler.identity, request);
  const chosen = chosenMembers(units, request.members);
  const needed = goal === "program" ? new Set(chosen) : withDependencies(chosen);
  const wanted = units.filter((unit) => needed.has(unit));
  const cache = new BuildCache(context.store.folder, readBuilds(root).values());
  const toleranceOf = (unit: Unit): Tolerance => {
    if (!chosen.includes(unit)) return "always";
    return goal === "program" || isProgram(unit) ? "never" : "if-checked";
  };
  const markOf = ({ key }: Unit): string => join(context.home.folder, UNBUILDABLE, key);
  try {
    const missing = wanted.filter(
      (unit) => !cache.has(unit.key) && (chosen.includes(unit) || !existsSync(markOf(unit))),
    );
    const compiled = await compileAll(context, request, cache, missing, toleranceOf);
    for (const unit of missing)
      if (!cache.has(unit.key))
        ifAllowed(() => writeAtomic(markOf(unit), "", { disposable: true }));
    const cogs = wanted
      .filter(({ key }) => cache.has(key))
      .map((unit) => {
        const { name, version, features, key, isMember: member } = unit;
        const folder = join(root, BUILD_LINKS, name);
        return { name, version, member, features, key, folder, compiled: compiled.has(unit) };
      });
    return { cogs, withoutOutput: wanted.flatMap(({ key, name }) => (cache.has(key) ? [] : name)) };
  } finally {
    // Links are updated after a failure too, or `pack` could ship the output of older sources.
    const current = units.filter(({ key }) => cache.has(key));
    const folders = new Map(current.map(({ name, key }) => [name, cache.folder(key)]));
    placeBuilds(root, folders, request.asCopies, request.otherMembers);
  }
}

function chosenMembers(units: readonly Unit[], names: readonly string[]): Unit[] {
  return units.filter(({ isMember, name }) => isMember && names.includes(name));
}

/** Returns the units that this command compiled, as opposed to a concurrent one. */
async function compileAll(
  context: Context,
  request: BuildRequest,
  cache: BuildCache,
  units: readonly Unit[],
  toleranceOf: (unit: Unit) => Tolerance,
): Promise<Set<Unit>> {
  const { reporter } = context;
  const compiled = new Set<Unit>();
  if (units.length === 0) return compiled;
  const buildDir = new BuildDir(context, request.root, "store");
  const failures = new Map<Unit, readonly string[]>();
  try {
    buildDir.snapshot(withDependencies(units));
    await inDependencyOrder(units, request.jobs, (unit) => {
      const onWait = (): void =>
        reporter.status("Waiting", `for another build, to get ${unit.name}`);
      return cache.ensure(unit.key, request.stop, onWait, () => {
        compiled.add(unit);
        const onFailure = (lines: readonly string[]): void => void failures.set(unit, lines);
        return compileUnit(unit, toleranceOf(unit), request, {
          buildDir,
          cache,
          reporter,
          onFailure,
        });
      });
    });
    const names = [...failures.keys()].map(({ name }) => `\`${name}\``);
    if (names.length > 0)
      reporter.warn(
        `the compiler cannot build ${firstOf(names).join(", ")} alone; that does no harm, as it compiles a dependency's sources with their user`,
      );
    return compiled;
  } catch (error) {
    // A failure that was tolerated may be the cause of this one.
    for (const lines of failures.values()) reporter.warn(lines.join("\n  "));
    throw error;
  } finally {
    buildDir.discard();
  }
}
