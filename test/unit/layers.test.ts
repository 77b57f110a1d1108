import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { expect, test } from "vitest";

const ROOT = join(import.meta.dirname, "../..");
const read = (path: string) => readFileSync(join(ROOT, path), "utf8");

/** The rows of the layer table, highest first. */
const rows = (/^\| Layer .*?\n\n/ms.exec(read("docs/architecture.md"))?.[0] ?? "")
  .split("\n")
  .map((line) => [...line.matchAll(/(?<=`)[\w-]+(?=`)/g)].map(([name]) => name));
const rowOf = (module: string) => rows.findIndex((row) => row.includes(module));
const moduleOf = (path: string) => /^lib\/([^/]+)\//.exec(path)?.[1];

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

test("the layer table lists each module of lib/ once", () => {
  expect(rows.flat().sort()).toEqual(readdirSync(join(ROOT, "lib")).sort());
});

test("no module imports from a higher row", () => {
  expect(offenders(({ from, to }) => from && to && rowOf(to) < rowOf(from))).toEqual([]);
});

test("a module is reached only through its index.ts", () => {
  expect(
    offenders(({ from, to, target }) => to && to !== from && target !== `lib/${to}/index.ts`),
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
  const reach = new Map(rows.flat().map((module) => [module, reachedFrom(module)]));
  expect(crossing).not.toEqual([]);
  expect(offenders(({ from, to }) => from && from !== to && reach.get(to)?.has(from))).toEqual([]);
});
