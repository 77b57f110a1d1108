import type { Invocation } from "../lib/install/cache/index.ts";
import packageJson from "../package.json" with { type: "json" };

/** `--verbose` is left out, so that it explains the path that the command takes without it. */
export function invocation(): Invocation {
  const args = process.argv.slice(2).filter((word) => word !== "-v" && word !== "--verbose");
  return { folder: process.cwd(), env: process.env, args: [packageJson.version, ...args] };
}
