// Writes the licences of the packages whose code is in the bundle, which must ship with that code.

import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";

const root = join(import.meta.dirname, "..");
const ENTRY_POINTS = [
  "cli/main.ts",
  "lib/resolver/index.ts",
  "lib/archive/index.ts",
  "registry-server/index.ts",
];
const PACKAGE_FOLDER = /^.*node_modules\/(?:@[^/]+\/)?[^/]+/;
const NOTICE_FILE = /^(?:licen[sc]e|copying|notice)/i;

interface PackageFacts {
  readonly name: string;
  readonly version: string;
  readonly license?: string;
  readonly author?: string | { readonly name: string };
}

async function bundledPackages(): Promise<Set<string>> {
  const { metafile } = await build({
    absWorkingDir: root,
    entryPoints: ENTRY_POINTS,
    outdir: "dist",
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    external: ["better-sqlite3"],
    metafile: true,
    write: false,
  });
  const files = Object.values(metafile.outputs).flatMap(({ inputs }) => Object.keys(inputs));
  return new Set(files.flatMap((file) => PACKAGE_FOLDER.exec(file)?.[0] ?? []));
}

function noticeOf(folder: string): string {
  const read = (file: string): string => readFileSync(join(root, folder, file), "utf8").trim();
  const { name, version, license, author } = JSON.parse(read("package.json")) as PackageFacts;
  const files = readdirSync(join(root, folder)).sort();
  const texts = files.filter((file) => NOTICE_FILE.test(file)).map(read);
  if (texts.length === 0) {
    // Some packages have their licence only as a section of the README, or only its name.
    const readme = files.filter((file) => /^readme/i.test(file)).map(read)[0] ?? "";
    const section = /^#* *licen[sc]e\s*$[^]*/im.exec(readme)?.[0];
    if (!section && !license) throw new Error(`${name} is bundled, but states no licence`);
    const holder = typeof author === "object" ? author.name : author;
    texts.push(section ?? `It has no licence text. Its author: ${holder ?? "not stated"}.`);
  }
  return [`${name} ${version} (${license ?? "see below"})`, ...texts].join("\n\n");
}

const notices = new Set([...(await bundledPackages())].map(noticeOf).sort());
const heading = "The files in this folder contain code of these packages.";
writeFileSync(
  join(root, "dist/LICENSES.txt"),
  `${[heading, ...notices].join(`\n\n${"=".repeat(80)}\n`)}\n`,
);
