import type { Invocation } from "../lib/install/stamp/index.ts";
import packageJson from "../package.json" with { type: "json" };

/** All that this run was told, as far as it decides what an install does. */
export function invocation(): Invocation {
  const { VERUM_HOME, VERUM_REGISTRY, HOME, USERPROFILE, XDG_CACHE_HOME, LOCALAPPDATA } =
    process.env;
  return {
    folder: process.cwd(),
    words: [
      packageJson.version,
      VERUM_HOME,
      VERUM_REGISTRY,
      HOME ?? USERPROFILE,
      XDG_CACHE_HOME,
      LOCALAPPDATA,
      ...process.argv.slice(2),
    ],
  };
}
