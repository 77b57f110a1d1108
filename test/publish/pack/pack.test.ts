import {
  chmodSync,
  existsSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  symlinkSync,
  utimesSync,
} from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { digestOf, sha256Hex } from "../../../lib/formats/signing/index.ts";
import { cog } from "../../support/command.ts";
import { GEARS, gearsFolder, packed } from "../../support/packing.ts";
import { readTree, scratch, writeTree } from "../../support/scratch.ts";

test("pack prints the path of an archive that tar opens, from any folder below the cog", async () => {
  const folder = gearsFolder({ "src/lib.vr": "fn turn() {}\r\n" });
  const options = { cwd: join(folder, "src"), home: scratch() };
  const { stdout } = await cog(["pack"], options).succeeds();
  const { SIGNATURE, ...files } = await packed(options);

  expect(stdout).toBe(`${join(folder, "target/package/gears-1.0.0.cog")}\n`);
  expect(files).toEqual({
    "manifest.toml": GEARS,
    "metadata/api.json": expect.stringContaining('"format":1'),
    "src/lib.vr": "fn turn() {}\r\n",
    "verum.toml": GEARS,
  });
  const sums = Object.keys(files)
    .sort()
    .map((path) => `${sha256Hex(files[path]!)}  ${path}\n`);
  expect(JSON.parse(SIGNATURE!)).toMatchObject({
    format: 1,
    name: "gears",
    content: digestOf(sums.join("")),
  });
});

test("packing again gives the same bytes, whatever the times, modes and --out", async () => {
  const options = { cwd: gearsFolder({ "lib.vr": "x" }), home: scratch() };
  const first = await cog(["pack", "--out", "one.cog", "--json"], options).json();
  expect(first.checksum).toBe(digestOf(readFileSync(join(options.cwd, "one.cog"))));

  utimesSync(join(options.cwd, "lib.vr"), 5, 5);
  chmodSync(join(options.cwd, "lib.vr"), 0o700);
  for (const out of ["dist/two.cog", "three.tgz", "three.tgz"])
    expect((await cog(["pack", "--out", out, "--json"], options).json()).checksum).toBe(
      first.checksum,
    );
});

test("--list names the entries, and makes neither archive nor key", async () => {
  const options = { cwd: gearsFolder({ "lib.vr": "" }), home: scratch() };
  const { stdout } = await cog(["pack", "--list"], options).succeeds();
  expect(stdout).toBe("SIGNATURE\nlib.vr\nmanifest.toml\nmetadata/api.json\nverum.toml\n");
  expect(existsSync(join(options.cwd, "target"))).toBe(false);
  expect(readdirSync(options.home)).toEqual([]);
});

test.each([
  ["verum.toml", "not an archive"],
  ["src", "a folder"],
])("--out %s is refused, and nothing is lost", async (out, says) => {
  const cwd = gearsFolder({ "src/lib.vr": "x" });
  await cog(["pack", "--out", out], { cwd }).fails(says);
  expect(readTree(cwd)).toEqual({ "verum.toml": GEARS, "src/lib.vr": "x" });
});

test("--out writes through a link, and leaves it a link", async () => {
  const folder = writeTree(scratch(), { empty: "" });
  const [out, file] = [join(folder, "link"), join(folder, "empty")];
  symlinkSync(file, out);

  const { checksum } = await cog(["pack", "--json", "--out", out], { cwd: gearsFolder({}) }).json();

  expect(readlinkSync(out)).toBe(file);
  expect(digestOf(readFileSync(file))).toBe(checksum);
});

test("a workspace's bare root is no cog", async () => {
  const cwd = gearsFolder({ "verum.toml": "[workspace]\nmembers = []\n" });
  await cog(["pack"], { cwd }).fails("not-a-cog");
});
