import { execFileSync } from "node:child_process";
import { statSync } from "node:fs";
import { join } from "node:path";
import { Spec, Validation } from "@cyclonedx/cyclonedx-library";
import { expect, test } from "vitest";
import { Dag, gateway, useGateways } from "../../support/gateway.ts";
import { GitRepository } from "../../support/git.ts";
import { aCog } from "../../support/manifests.ts";
import { project, projectOf } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";

const validator = new Validation.JsonStrictValidator(Spec.Version.v1dot6);

test("the bill covers every kind of source, passes the schema and is reproducible", async () => {
  const registry = await startRegistry();
  await registry.package("gears", "1.0.0+b1").set("cog", "license", "MIT OR Apache-2.0").publish();
  await registry.package("clock").dependency("gears", "1").publish();
  const repository = new GitRepository(aCog("bell").set("cog", "license", "Ask us first").tree());
  const dag = new Dag();
  const cid = (await dag.folder(aCog("dial").tree())).toString();
  const site = await gateway(dag.car());
  const app = project(registry)
    .dependency("clock", { version: "1", optional: true })
    .dependency("bell", { git: repository.url })
    .dependency("dial", { ipfs: cid })
    .dependency("near", { path: "near" }, "dev-dependencies")
    .build();
  app.write(aCog("near").tree("near"));
  useGateways(app, site);
  await app.cog("lock").succeeds();

  const { stdout } = await app.cog("sbom").succeeds();

  expect(await validator.validate(stdout)).toBeNull();
  expect(await validator.validate(stdout.replace("SHA-256", "SHA-2"))).not.toBeNull();
  const { metadata, components, dependencies } = JSON.parse(stdout);
  const hashes = (name: string) => [
    { alg: "SHA-256", content: app.lock()[name]!.checksum!.slice(7) },
  ];
  expect(metadata.component.name).toBe("app");
  expect(components).toMatchObject([
    {
      hashes: hashes("bell"),
      purl: expect.stringContaining(`%40${repository.head()}`),
      licenses: [{ license: { name: "Ask us first" } }],
    },
    { hashes: hashes("clock") },
    { hashes: hashes("dial"), purl: `pkg:generic/dial@1.0.0?download_url=ipfs:%2F%2F${cid}` },
    {
      hashes: hashes("gears"),
      purl: `pkg:generic/gears@1.0.0%2Bb1?repository_url=${registry.url.replaceAll("/", "%2F")}`,
      licenses: [{ expression: "MIT OR Apache-2.0" }],
    },
    { purl: "pkg:generic/near@1.0.0" },
  ]);
  expect(dependencies).toContainEqual({ ref: "clock@1.0.0", dependsOn: ["gears@1.0.0+b1"] });
  const colleague = app.checkout({ home: app.home });
  await colleague.cog("sbom", "--offline", "--out", "bom.json").succeeds();
  expect(colleague.read("bom.json")).toBe(stdout);
  const { unchecked } = await app.cog("audit", "--json").json();
  expect(unchecked).toMatchObject([{ name: "bell" }, { name: "dial" }, { name: "near" }]);
});

test("only valid SPDX is written as an expression, and the serial number follows the content", async () => {
  const cases = [
    ["MIT", { expression: "MIT" }],
    ["mit", { expression: "MIT" }],
    [
      "(mit or Apache-2.0)\n and LicenseRef-Ours",
      { expression: "(MIT OR Apache-2.0) AND LicenseRef-Ours" },
    ],
    ...["Proprietary", "MIT/Apache-2.0", "see LICENSE", "MIT OR Ours", ")MIT("].map(
      (name) => [name, { license: { name } }] as const,
    ),
  ] as const;
  const members = cases.map(([license], at) =>
    aCog(`m${at}`).set("cog", "license", license).tree(`m${at}`),
  );
  const app = projectOf(
    Object.assign({ "verum.toml": '[workspace]\nmembers = ["m*"]\n' }, ...members),
  );
  await app.cog("lock").succeeds();

  const { stdout } = await app.cog("sbom").succeeds();

  expect(await validator.validate(stdout)).toBeNull();
  const { components, serialNumber } = JSON.parse(stdout);
  expect(components).toMatchObject(cases.map(([, written]) => ({ licenses: [written] })));
  expect(serialNumber).toMatch(/^urn:uuid:\w{8}-\w{4}-5\w{3}-[89ab]\w{3}-\w{12}$/);
  expect((await app.checkout().cog("sbom").json()).serialNumber).toBe(serialNumber);
  app.edit("m0/verum.toml", "MIT", "ISC");
  expect((await app.cog("sbom").json()).serialNumber).not.toBe(serialNumber);
});

test("a workspace with no root cog lists its members", async () => {
  const app = projectOf({ "verum.toml": '[workspace]\nmembers = ["a"]\n', ...aCog("a").tree("a") });
  await app.cog("sbom").fails("Verum.lock");
  await app.cog("lock").succeeds();

  const { stdout } = await app.cog("sbom").succeeds();

  expect(await validator.validate(stdout)).toBeNull();
  expect(JSON.parse(stdout).dependencies[0]).toEqual({ ref: "workspace", dependsOn: ["a@1.0.0"] });
});

test("--out replaces an older bill, but no other file and no pipe", async () => {
  const app = projectOf(aCog("app").tree());
  await app.cog("lock").succeeds();
  const before = [app.read("verum.toml"), app.read("Verum.lock")];
  execFileSync("mkfifo", [join(app.folder, "pipe")]);

  await app.cog("sbom", "--out", "bill").succeeds();
  await app.cog("sbom", "--out", "bill").succeeds();
  await app.cog("sbom", "--out", "verum.toml").fails("not a bill of materials");
  await app.cog("sbom", "--out", "Verum.lock").fails("not a bill of materials");
  await app.cog("sbom", "--out", "pipe").fails("not a regular file");

  expect([app.read("verum.toml"), app.read("Verum.lock")]).toEqual(before);
  expect(statSync(join(app.folder, "pipe")).isFIFO()).toBe(true);
});
