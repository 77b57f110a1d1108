import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";

let program: string | undefined;

/** Puts the stand-in for the compiler into `folder` as `verum`, and returns the folder. */
export function installStandIn(folder: string): string {
  program ??= buildSync({
    entryPoints: [join(import.meta.dirname, "main.ts")],
    bundle: true,
    platform: "node",
    write: false,
    banner: { js: `#!${process.execPath}` },
  }).outputFiles[0]?.text;
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "verum"), program ?? "", { mode: 0o755 });
  return folder;
}
