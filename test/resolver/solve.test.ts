import { expect, test } from "vitest";
import { cog } from "../support/command.ts";
import { scratch, writeTree } from "../support/scratch.ts";

const packages = {
  clock: { "1.0.0": { deps: { gears: "^1" } } },
  gears: { "1.0.0": {}, "2.0.0": {} },
};
const input = (deps: object) => JSON.stringify({ packages, root: { deps }, expect: "ignored" });

function solve(content: string | Uint8Array, ...flags: string[]) {
  return cog(["solve", "p.json", ...flags], { cwd: writeTree(scratch(), { "p.json": content }) });
}

test("a solution is printed as lines or as JSON", async () => {
  expect((await solve(input({ clock: "1" })).succeeds()).stdout).toBe("clock 1.0.0\ngears 1.0.0\n");
  expect(await solve(input({ clock: "1" }), "--json").json()).toEqual({
    solvable: true,
    versions: { clock: "1.0.0", gears: "1.0.0" },
  });
});

test("a conflict exits with 1, is explained, and ends in a fix", async () => {
  const text = input({ clock: "1", gears: "2" });
  await solve(text).fails(
    "error[version-conflict]",
    "but `clock 1.0.0` needs `gears ^1`",
    "so `clock 1` and `gears 2` cannot be used together",
    /hint: to fix it, downgrade `gears` to `1.0.0`\n$/,
  );
  expect(JSON.parse((await solve(text, "--json").fails()).stdout)).toEqual({
    solvable: false,
    explanation: expect.stringContaining("your project needs `clock 1` and `gears 2`"),
    fixes: [{ deps: { gears: "1.0.0" } }],
  });
});

test("a fix names a dependency as the input does, and keeps the options that do no harm", async () => {
  const deps = { Gears: { req: "=3.0.0", features: ["gone"], default_features: false }, lost: "1" };
  expect(JSON.parse((await solve(input(deps), "--json").fails()).stdout).fixes).toEqual([
    { deps: { Gears: { req: "=2.0.0", default_features: false }, lost: null } },
  ]);
});

test("`-v` shows the steps that were cut", async () => {
  const links = Array.from({ length: 30 }, (_, index) => [
    `p${index}`,
    { "1.0.0": { deps: { [`p${index + 1}`]: "1" } } },
  ]);
  const text = JSON.stringify({ packages: Object.fromEntries(links), root: { deps: { p0: "1" } } });
  const step = "`p10 1.0.0` needs `p11 1`";
  const short = await solve(text).fails(
    "... 20 more steps",
    "`-v` shows the 20 steps that were cut",
  );
  expect(short.stderr).not.toContain(step);
  expect((await solve(text, "-v").fails(step)).stderr).not.toMatch(/more steps|were cut/);
});

test("a file saved as UTF-16, with names in another case, reads like a clean one", async () => {
  const bytes = Buffer.from(`\uFEFF${input({ Gears: "1" })}\r\n`, "utf16le");
  expect((await solve(bytes).succeeds()).stdout).toBe("gears 1.0.0\n");
});

test("names that JavaScript objects inherit are ordinary names", async () => {
  const text = '{"packages":{"__proto__":{"1.0.0":{}}},"root":{"deps":{"__proto__":"1"}}}';
  expect((await solve(text, "--json").succeeds()).stdout).toContain('{"__proto__":"1.0.0"}');
  await solve(input({ constructor: "1" })).fails("`constructor` does not exist");
});

test.each([
  ['{\n  "packages": {},\n}', "p.json:3:1: this is not valid JSON"],
  ["[]", "p.json: expected an object"],
  ['{"packages":{}}', "p.json: root: missing"],
  ['{"packages":{"a":{"1.0":{}}},"root":{}}', 'packages.a."1.0": `1.0` is not a valid version'],
  ['{"packages":{"a":{"1.0.0":{"yankd":true}}},"root":{}}', "did you mean `yanked`?"],
  [
    '{"packages":{"a":{"1.0.0":{"features":{"x":[]}},"2.0.0":{"features":{"x":{}}}}},"root":{}}',
    '"2.0.0".features.x: expected a list',
  ],
  ['{"packages":{"a-b":{},"a_b":{}},"root":{}}', "the same name as `a-b`"],
  [input({ gears: ">=1 <2" }), "root.deps.gears: `>=1 <2` is not a valid version requirement"],
  [input({ gears: { req: "1", features: [1] } }), "root.deps.gears.features.0: expected a string"],
])("bad input is refused with its location (%#)", async (text, message) => {
  await solve(text).fails("error[invalid-problem]", message);
});

test("a missing file is named", async () => {
  await cog(["solve", "nowhere.json"]).fails("nowhere.json does not exist");
});
