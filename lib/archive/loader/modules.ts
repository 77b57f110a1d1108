// Which files of a dependency the compiler loads, and under which names.

const SKIPPED = /\/(?:\.[^/]*|target|node_modules)\/|\/test_[^/]*$/;

export function moduleName(cog: string): string {
  return cog.replaceAll("-", "_");
}

/** A name that the compiler accepts, with the same module name. */
export function loadableName(cog: string): string {
  return cog.replace(/-$/, "_");
}

export function isLoadedSource(path: string): boolean {
  return path.startsWith("src/") && path.endsWith(".vr") && !SKIPPED.test(path);
}

/** `src/mod.vr` is the cog's own module, which has no steps. `src/lib.vr` is an ordinary one. */
export function moduleSteps(source: string): string[] {
  const steps = source.slice("src/".length, -".vr".length).split("/");
  return steps.at(-1) === "mod" ? steps.slice(0, -1) : steps;
}

/** The line that brings in the main module of a cog with these files. */
export function mountLine(cog: string, paths: readonly string[]): string | undefined {
  const modules = paths
    .filter((path) => isLoadedSource(path) && path !== "src/main.vr")
    .toSorted()
    .map(moduleSteps);
  const main =
    modules.find((steps) => steps.length === 0) ??
    modules.find((steps) => steps.join() === "lib") ??
    modules.toSorted((left, right) => left.length - right.length)[0];
  return main && `mount ${[moduleName(cog), ...main].join(".")}.*;`;
}
