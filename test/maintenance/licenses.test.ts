import { expect, test } from "vitest";
import { parseManifest, requireCog } from "../../lib/formats/manifest/index.ts";
import { isAllowed, meantExpression, readExpression, readTerm } from "../../lib/formats/spdx.ts";
import { expandManifest } from "../../lib/publish/pack/expand.ts";
import { GitRepository } from "../support/git.ts";
import { aCog } from "../support/manifests.ts";
import { project } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";

test.each([
  ["MIT OR GPL-3.0-only", "MIT", true],
  ["MIT AND ISC", "MIT", false],
  ["mit and isc", "MIT,Isc", true],
  ["MIT OR ISC AND Zlib", "MIT", true],
  ["(MIT OR ISC) AND Zlib", "MIT", false],
  ["MIT-0", "MIT", false],
  ["Apache-2.0 WITH LLVM-exception", "Apache-2.0", false],
  ["Apache-2.0", "Apache-2.0 WITH LLVM-exception", false],
  ["Apache-2.0 WITH LLVM-exception", "Apache-2.0 WITH LLVM-exception", true],
  ["Apache-1.1+", "Apache-2.0", true],
  ["Apache-2.0+", "Apache-1.1", false],
  ["CDDL-1.0", "CDDL-1.1", false],
  ["CC-BY-3.0+", "CC-BY-NC-4.0", false],
  ["BSD-2-Clause+", "BSD-3-Clause", false],
  ["GPL-2.0-or-later", "GPL-3.0-only", true],
  ["GPL-2.0+", "GPL-2.0-or-later", true],
  ["GPL-2.0", "GPL-2.0-only", true],
  ["GPL-3.0-only", "GPL-2.0-or-later", false],
  ["LGPL-2.1-or-later", "GPL-3.0-only", false],
  ["LicenseRef-Ours", "LicenseRef-Ours", true],
  ["LicenseRef-Ours", "LicenseRef-Theirs", false],
])("`%s` under [%s]: %s", (license, allow, verdict) => {
  expect(isAllowed(readExpression(license)!.tree, allow.split(",").map(readTerm))).toBe(verdict);
});

test("what is not SPDX is not read, however long it is", () => {
  const texts = [
    "",
    "MIT OR",
    "MIT ORISC",
    "MIT, ISC",
    "MIT WITH ISC",
    "UNLICENSED",
    "()",
    "MIT é",
  ];
  for (const text of [...texts, `${"(".repeat(400_000)}MIT${")".repeat(400_000)}`])
    expect(readExpression(text), text.slice(0, 20)).toBeUndefined();
});

test("dependencies are listed by licence, and an allow-list names each that breaks it", async () => {
  const registry = await startRegistry();
  await registry.package("gears").set("cog", "license", "GPL-3.0-only").publish();
  await registry
    .package("clock")
    .set("cog", "license", "MIT OR Apache-2.0")
    .dependency("gears", "1")
    .publish();
  await registry.package("probe").publish();
  const repository = new GitRepository(aCog("bell").set("cog", "license", "Ask \x1b[2Jus").tree());
  const app = project(registry)
    .dependency("clock", "1")
    .dependency("bell", { git: repository.url })
    .dependency("near", { path: "near", optional: true })
    .dependency("probe", "1", "dev-dependencies")
    .build();
  app.write(aCog("near").set("cog", "license", "ISC").tree("near"));

  expect((await app.cog("licenses").succeeds()).stdout).toBe(`GPL-3.0-only
  gears  1.0.0

MIT OR Apache-2.0
  clock  1.0.0

no licence
  probe  1.0.0

not an SPDX expression: Ask \\u001b[2Jus
  bell  1.0.0

4 dependencies
`);
  const { stdout, stderr } = await app
    .cog("licenses", "--allow", "MIT, Zlib", "--allow", "0BSD", "--json", "--frozen")
    .fails(
      "error[license-not-allowed]: 3 dependencies",
      "`gears 1.0.0` is under `GPL-3.0-only` (app > clock > gears)",
      "`probe 1.0.0` states no licence (app > probe)",
      /`bell 1.0.0` .* not an SPDX expression/,
    );
  expect(stderr).not.toMatch("`clock");
  expect(JSON.parse(stdout).cogs).toMatchObject([
    { name: "bell", spdx: false, status: "not-allowed" },
    { name: "clock", license: "MIT OR Apache-2.0", status: "allowed", path: ["app", "clock"] },
    { name: "gears", status: "not-allowed" },
    { name: "probe", license: null, status: "not-allowed" },
  ]);

  const policy = '[licenses]\nallow = ["MIT"]\nexceptions = ["Bell", "gone"]\n';
  app.write({ "verum.toml": app.read("verum.toml") + policy });
  const flags = ["licenses", "--no-dev", "--allow", "GPL-3.0-only"];
  const passed = await app.cog(...flags).succeeds();
  expect(passed.stdout).toMatch(/bell +1.0.0 +exception\n\n3 dependencies, all allowed/);
  expect(passed.stderr).toMatch("names `gone`, which is not a dependency");
  await app.cog(...flags, "--all-features").fails("1 dependency has", "`near 1.0.0`");
  const own = requireCog(parseManifest(aCog("app").manifest() + policy, "m"), "m");
  expect(expandManifest(own, { registryUrl: () => undefined })).not.toMatch("licenses");

  app.edit("verum.toml", '["MIT"]', "[]");
  await app.cog("licenses").fails("`clock 1.0.0`");
  app.edit("verum.toml", "[]", '["Apache-2"]');
  await app.cog("licenses").fails(/verum.toml:\d+:1: `Apache-2` is not an SPDX/, "`Apache-2.0`?");
  const { code, stderr: usage } = await app.cog("licenses", "--allow", "MIT OR ISC").finished;
  expect([code, usage]).toEqual([2, expect.stringContaining("list each licence by itself")]);
});

test.each([
  ["Apache 2.0", "Apache-2.0"],
  ["MIT/Apache-2.0", "MIT OR Apache-2.0"],
  ["(mit or Apahce-2.0) and ISC", "(MIT OR Apache-2.0) AND ISC"],
  ["BSD 3 Clause", "BSD-3-Clause"],
  ["Apache2", "Apache-2.0"],
  ["MIT License", "MIT"],
  ["MIT0", "MIT-0"],
  ["LGPLv3", "LGPL-3.0"],
  ["GPLv2+", "GPL-2.0+"],
  ..."mit Proprietary UNLICENSED LicenseRef-acme GPL BSD MPL BSL-1.1 No-license MIT-NC FSL-1.1 AGPL-2.0 Apache-2.1 OpenSSH"
    .split(" ")
    .map((written) => [written, undefined]),
])("the licence %j was meant as %j", (written, meant) => {
  expect(meantExpression(written)).toBe(meant);
});
