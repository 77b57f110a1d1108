import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { expect, test } from "vitest";

const ROOT = join(import.meta.dirname, "..");
const read = (path: string) => readFileSync(join(ROOT, path), "utf8");

/** Lowest first. A folder imports only from itself and from those before it. */
const FOLDERS = [
  "base",
  "resolver",
  "formats",
  "archive",
  "public-api",
  "project",
  "store",
  "sources",
  "install",
  "build",
  "publish",
  "maintenance",
];
const rankOf = (module: string) => FOLDERS.indexOf(module.split("/")[1] ?? "");

/** A module is the nearest folder that has an `index.ts`, or else one file. */
function moduleOf(path: string): string | undefined {
  if (!path.startsWith("lib/")) return undefined;
  if (SINGLE_FILES.includes(path)) return path;
  for (let folder = posix.dirname(path); folder !== "lib"; folder = posix.dirname(folder))
    if (existsSync(join(ROOT, folder, "index.ts"))) return folder;
  return path;
}

/** Modules of one file that lie beside another module's files. */
const SINGLE_FILES = ["lib/sources/context.ts"];

const imports = ["cli", "lib", "registry-server"]
  .flatMap((top) =>
    readdirSync(join(ROOT, top), { recursive: true, encoding: "utf8" }).map((path) =>
      posix.join(top, path.replaceAll("\\", "/")),
    ),
  )
  .filter((file) => file.endsWith(".ts"))
  .flatMap((file) =>
    [...read(file).matchAll(/\b(?:from|import)\s*\(?\s*"(\.[^"]+)"/g)].map((match) => {
      const target = posix.join(file, "..", match[1] ?? "");
      return { file, target, from: moduleOf(file), to: moduleOf(target) };
    }),
  );

const offenders = (isWrong: (edge: (typeof imports)[number]) => unknown) =>
  imports.filter(isWrong).map(({ file, target }) => `${file} -> ${target}`);

test("lib/ has these folders, and test/ has each of them", () => {
  expect(readdirSync(join(ROOT, "lib")).sort()).toEqual(FOLDERS.toSorted());
  expect(readdirSync(join(ROOT, "test"))).toEqual(expect.arrayContaining(FOLDERS));
});

test("no folder imports from a later one", () => {
  expect(offenders(({ from, to }) => from && to && rankOf(to) > rankOf(from))).toEqual([]);
});

test("a module is reached only through its index.ts", () => {
  expect(
    offenders(
      ({ from, to, target }) => to && to !== from && ![to, `${to}/index.ts`].includes(target),
    ),
  ).toEqual([]);
});

test("lib/ imports nothing from the rest of the project", () => {
  expect(offenders(({ from, to }) => from && !to)).toEqual([]);
});

test("modules form no cycle", () => {
  const crossing = imports.filter(({ from, to }) => from && to && from !== to);
  const reachedFrom = (start: string | undefined) => {
    const reached = new Set([start]);
    for (const module of reached)
      for (const { from, to } of crossing) if (from === module) reached.add(to);
    return reached;
  };
  const reach = new Map(
    [...new Set(crossing.map(({ to }) => to))].map((to) => [to, reachedFrom(to)]),
  );
  expect(crossing).not.toEqual([]);
  expect(offenders(({ from, to }) => from && from !== to && reach.get(to)?.has(from))).toEqual([]);
});
