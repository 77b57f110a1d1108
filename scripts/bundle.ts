import { chmodSync, rmSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";

const root = join(import.meta.dirname, "..");

/** Bundles the command and the exports into `dist/`, split so that a command loads only its own code. */
export async function bundle(): Promise<void> {
  rmSync(join(root, "dist/chunks"), { recursive: true, force: true });
  await build({
    absWorkingDir: root,
    entryPoints: {
      cog: "cli/main.ts",
      resolver: "lib/resolver/index.ts",
      archive: "lib/archive/index.ts",
      server: "registry-server/index.ts",
    },
    outdir: "dist",
    chunkNames: "chunks/[name]-[hash]",
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    target: "node20",
    external: ["better-sqlite3"],
    // Bundled CommonJS packages still call `require` for Node's own modules.
    banner: {
      js: 'import { createRequire as __createRequire } from "node:module"; const require = __createRequire(import.meta.url);',
    },
    logLevel: "warning",
  });
  chmodSync(join(root, "dist/cog.js"), 0o755);
}
