import { parse } from "smol-toml";
import { expect, test } from "vitest";
import { cog } from "../../support/command.ts";
import { GEARS, gearsFolder, packed } from "../../support/packing.ts";
import { scratch, type Tree, writeTree } from "../../support/scratch.ts";

const read = (text: string) => parse(text, { integersAsBigInt: true });

async function expanded(sections: string, home = scratch()) {
  const files = await packed({ cwd: gearsFolder({}, sections), home });
  const { cog: _, ...rest } = read(files["manifest.toml"]!);
  return rest;
}

test("local sources become versions, and what only the publisher has is dropped", async () => {
  const manifest = await expanded(`
[dependencies]
clock = { path = "../clock", version = "1.4", optional = true, features = ["tz"], default-features = false }
spring = { git = "https://git.invalid/spring", tag = "v2", version = "=2.0.0" }
[dev-dependencies]
bench = { path = "../bench" }
spring = { path = "../spring" }
check = "0.3"
[features]
timed = ["dep:clock", "bench/timers", "spring/fast"]
default = ["timed"]
[patch]
check = { path = "../check" }
[workspace]
members = []
[registry]
index = "http://127.0.0.1:1"
`);
  expect(manifest).toEqual({
    dependencies: {
      clock: { version: "1.4", optional: true, features: ["tz"], "default-features": false },
      spring: "=2.0.0",
    },
    dev_dependencies: { check: "0.3" },
    features: { timed: ["dep:clock", "spring/fast"], default: ["timed"] },
  });
});

test("every dependency that lacks a version is named", async () => {
  const cwd = gearsFolder(
    {},
    '[dependencies]\na = { path = "../a" }\n[build_dependencies]\nb = { git = "https://git.invalid/b" }',
  );
  await cog(["pack"], { cwd }).fails("`a` in `[dependencies]`", "`b` in `[build_dependencies]`");
});

test("a registry's alias becomes its URL, or nothing for the current registry", async () => {
  const config = '[registries]\nown = "http://127.0.0.1:1"\nother = "http://127.0.0.1:2"\n';
  const home = writeTree(scratch(), { "config.toml": config });
  const sections = `[dependencies]
a = { version = "1", registry = "own" }
b = { version = "1", registry = "other" }
c = { version = "1", registry = "other", path = "../c" }`;
  const elsewhere = { version: "1", registry: "http://127.0.0.1:2" };
  expect(await expanded(sections, home)).toEqual({
    dependencies: { a: "1", b: elsewhere, c: elsewhere },
  });
  await cog(["pack"], { cwd: gearsFolder({}, sections) }).fails("no registry is named `own`");
});

test("the compiler's sections keep their values and types", async () => {
  const sections = `[verify]
budget = 1.0
depth = 1
seed = 9007199254740993
since = 2024-02-29
newline = "\\r\\n"
"odd key" = [1, 2.5, { a = -inf }]
[[bin]]
name = "one"
[profile.release]
`;
  expect(await expanded(sections)).toEqual(read(sections));
});

test("the manifest's name, encoding and line ends do not change the archive", async () => {
  const text = `${GEARS}description = """Zahnräder\nund mehr"""\n`;
  const windows = `\ufeff${text.replaceAll("\n", "\r\n")}`;
  const home = scratch();
  const checksums = new Set<string>();
  for (const tree of [
    { "verum.toml": text },
    { "Verum.toml": windows },
    { "verum.toml": Buffer.from(windows, "utf16le") },
    { "verum.toml": text.replace("[cog]", "[package] # old spelling") },
  ] as Tree[]) {
    const cwd = writeTree(scratch(), tree);
    checksums.add((await cog(["pack", "--json"], { cwd, home }).json()).checksum);
  }
  expect(checksums.size).toBe(1);
});
