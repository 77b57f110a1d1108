import { CogError } from "../base/errors/index.ts";
import { removeTree } from "../base/files/index.ts";
import type { Reporter } from "../base/reporter.ts";
import { type BuildSettings, type Compiler, endingOf, lastLines } from "./toolchain/index.ts";
import type { BuildCache } from "./cache.ts";
import { type OnOutput, withUserPaths } from "./messages.ts";
import { sealOutput } from "./output.ts";
import { isProgram, type Unit } from "./plan.ts";
import type { BuildDir } from "./build-dir.ts";

export interface CompileRequest extends BuildSettings {
  readonly compiler: Compiler;
  readonly stop: AbortSignal;
  /** Gets what the compiler prints for a local cog. */
  readonly onOutput: OnOutput;
}

/** When a failed build is tolerated: for a cog that is only mounted, or a library that passes a check. */
export type Tolerance = "always" | "if-checked" | "never";

interface Tools {
  readonly buildDir: BuildDir;
  readonly cache: BuildCache;
  readonly reporter: Reporter;
  /** Is told why a cog that is only mounted has no output. */
  readonly onFailure: (lines: readonly string[]) => void;
}

const KEPT_CHARACTERS = 16_384;
const LINES_SHOWN = 20;

/** Returns the sealed output, or `undefined` after a failure that is tolerated. */
export async function compileUnit(
  unit: Unit,
  tolerance: Tolerance,
  { compiler, profile, target, stop, onOutput }: CompileRequest,
  { buildDir, cache, reporter, onFailure }: Tools,
): Promise<string | undefined> {
  const { name, version, features, sources } = unit;
  const label = `${name} ${version}`;
  reporter.status("Compiling", label);
  const view = await buildDir.layOut(unit, ({ key }) =>
    cache.has(key) ? cache.folder(key) : undefined,
  );
  let held = "";
  const hold: OnOutput = (text) => void (held = (held + text).slice(-KEPT_CHARACTERS));
  const sealed = await withUserPaths(view, sources.isLocal ? onOutput : hold, async (options) => {
    const job = { name, version, features, profile, target, folder: view.folder, env: options.env };
    const { out, outcome } = await compiler.compile(job, { stop, onOutput: options.onOutput });
    if (outcome.kind === "passed") return seal(out, buildDir.place("sealed", name), unit, reporter);
    const ending = `the build command ${endingOf(outcome)}`;
    if (tolerance === "always")
      onFailure([`cannot compile \`${label}\` alone: ${ending}`, ...lastLines(held, LINES_SHOWN)]);
    else if (tolerance === "if-checked" && (await compiler.accepts(job, stop)))
      reporter.warn(
        `the library \`${label}\` passes the compiler's check, but has no output: ${ending}`,
      );
    else {
      const lacksMain = tolerance === "never" && !isProgram(unit);
      throw new CogError("build-failed", `cannot compile \`${label}\`: ${ending}`, {
        hint: lacksMain
          ? `a program needs \`src/main.vr\`, which ${sources.folder} lacks`
          : `its sources are in ${sources.folder}`,
      });
    }
    return undefined;
  });
  removeTree(view.folder);
  return sealed;
}

function seal(out: string, folder: string, unit: Unit, reporter: Reporter): string {
  if (sealOutput(out, folder, unit) === 0)
    reporter.warn(`the build command left nothing in COG_OUT_DIR for \`${unit.name}\``);
  return folder;
}
