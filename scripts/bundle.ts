import { hash } from "node:crypto";
import { chmodSync, readFileSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import { build, type BuildOptions, type Plugin } from "esbuild";
import { SCRIPTS } from "../cli/scripts.ts";

const root = join(import.meta.dirname, "..");

const COMMON = {
  absWorkingDir: root,
  outdir: "dist",
  bundle: true,
  platform: "node",
  target: "node20",
  external: ["better-sqlite3"],
  logLevel: "warning",
} satisfies BuildOptions;

/** Node starts a CommonJS file sooner than a module, and can keep its compiled code. */
const SCRIPT = {
  ...COMMON,
  format: "cjs",
  outExtension: { ".js": ".cjs" },
  define: { "import.meta.dirname": "__dirname" },
  banner: { js: '"use strict";' },
} satisfies BuildOptions;

function external(filter: RegExp, path: (imported: string) => string | undefined): Plugin {
  return {
    name: "external",
    setup: (bundler) =>
      bundler.onResolve({ filter }, (imported) => {
        const outside = path(imported.path);
        return outside === undefined ? undefined : { path: outside, external: true };
      }),
  };
}

/** Bundles the command and the exports into `dist/`. `docs/reference/architecture.md` says what each file is for. */
export async function bundle(): Promise<void> {
  rmSync(join(root, "dist/chunks"), { recursive: true, force: true });
  await Promise.all([bundleModules(), bundleScripts()]);
}

async function bundleModules(): Promise<void> {
  await build({
    ...COMMON,
    entryPoints: {
      "chunks/main": "cli/main.ts",
      resolver: "lib/resolver/index.ts",
      archive: "lib/archive/index.ts",
      server: "registry-server/index.ts",
    },
    chunkNames: "chunks/[name]-[hash]",
    splitting: true,
    format: "esm",
    // Bundled CommonJS packages still call `require` for Node's own modules.
    banner: {
      js: 'import { createRequire as __createRequire } from "node:module"; const require = __createRequire(import.meta.url);',
    },
  });
}

async function bundleScripts(): Promise<void> {
  const minified = {
    ...SCRIPT,
    supported: { "dynamic-import": false },
    minify: true,
    lineLimit: 500,
  };
  await build({ ...minified, entryPoints: { "chunks/place-again": "cli/place-again.ts" } });
  const asFunction = {
    ...minified,
    banner: { js: '(function (require, __dirname) { "use strict";' },
    footer: { js: "})" },
  };
  await build({ ...asFunction, entryPoints: { "chunks/unpack": "lib/store/unpack-thread.ts" } });
  for (const [name, commands] of Object.entries(SCRIPTS)) {
    const isHeld = (path: string): boolean => commands.includes(basename(path, ".ts"));
    await build({
      ...asFunction,
      entryPoints: { [`chunks/${name}`]: "cli/main.ts" },
      plugins: [external(/^\.\/commands\//, (path) => (isHeld(path) ? undefined : path))],
    });
  }
  const code = [...Object.keys(SCRIPTS), "unpack"].map((name) =>
    readFileSync(join(root, `dist/chunks/${name}.cjs`), "utf8"),
  );
  // esbuild escapes strings, but not regular expressions.
  const foreign = /\P{ASCII}/u.exec(code.join());
  if (foreign) throw new Error(`write ${foreign[0]} as an escape in its regular expression`);
  await build({
    ...SCRIPT,
    entryPoints: { cog: "cli/launch.ts", "chunks/unpack-thread": "lib/store/launch-thread.ts" },
    define: {
      ...SCRIPT.define,
      BUILD_ID: JSON.stringify(hash("sha256", code.join()).slice(0, 16)),
    },
    plugins: [external(/^\.\/main\.ts$/, () => "./chunks/main.js")],
  });
  chmodSync(join(root, "dist/cog.cjs"), 0o755);
}
