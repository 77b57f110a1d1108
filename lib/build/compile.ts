import { CogError } from "../errors/index.ts";
import { removeTree } from "../files/index.ts";
import type { Reporter } from "../report/index.ts";
import { type BuildSettings, type Compiler, endingOf, linesOf } from "../toolchain/index.ts";
import type { BuildCache } from "./cache.ts";
import { type OnOutput, withUserPaths } from "./messages.ts";
import { sealOutput } from "./output.ts";
import type { Unit } from "./plan.ts";
import type { Workshop } from "./workshop.ts";

export interface CompileRequest extends BuildSettings {
  readonly compiler: Compiler;
  readonly stop: AbortSignal;
  /** Gets what the compiler prints for a local cog. */
  readonly onOutput: OnOutput;
}

interface Tools {
  readonly workshop: Workshop;
  readonly cache: BuildCache;
  readonly reporter: Reporter;
}

/** When a failure to build is no error: for a cog that is only mounted, or a library that passes a check. */
export type Tolerance = "always" | "if-checked" | "never";

/** Returns the sealed output, or `undefined` after a failure that is tolerated. */
export async function compileUnit(
  unit: Unit,
  tolerance: Tolerance,
  { compiler, profile, target, stop, onOutput }: CompileRequest,
  { workshop, cache, reporter }: Tools,
): Promise<string | undefined> {
  const { name, version, features, sources } = unit;
  reporter.status("Compiling", `${name} ${version}`);
  const view = await workshop.layOut(unit, ({ key }) =>
    cache.has(key) ? cache.folder(key) : undefined,
  );
  const sealed = await withUserPaths(
    view,
    sources.isLocal ? onOutput : () => {},
    async (options) => {
      const job = {
        name,
        version,
        features,
        profile,
        target,
        folder: view.folder,
        env: options.env,
      };
      const { out, outcome } = await compiler.compile(job, { stop, onOutput: options.onOutput });
      if (outcome.kind === "passed") {
        const folder = workshop.place("sealed", name);
        if (sealOutput(out, folder, unit) === 0)
          reporter.warn(`the build command left nothing in COG_OUT_DIR for \`${name}\``);
        return folder;
      }
      const failure = `the build command ${endingOf(outcome)}`;
      if (
        tolerance === "never" ||
        (tolerance === "if-checked" && !(await compiler.accepts(job, stop)))
      )
        throw new CogError("build-failed", `cannot compile \`${name} ${version}\`: ${failure}`, {
          hint: `its sources are in ${sources.folder}`,
        });
      const standing =
        tolerance === "always" ? "its users compile its sources" : "it passes the compiler's check";
      const lines = sources.isLocal
        ? []
        : linesOf(outcome).map((line) => line.split(view.folder).join(sources.folder));
      reporter.warn(
        [
          `\`${name} ${version}\` has no output of its own, since ${failure}; ${standing}`,
          ...lines,
        ].join("\n  "),
      );
      return undefined;
    },
  );
  removeTree(view.folder);
  return sealed;
}
