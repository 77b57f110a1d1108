import { expect, test } from "vitest";
import { Context } from "../../lib/sources/context.ts";
import { openHome } from "../../lib/project/home/index.ts";
import { sha256Hex } from "../../lib/formats/signing/index.ts";
import { ipfsCogName } from "../../lib/sources/index.ts";
import { reporter } from "../../cli/output/reporter.ts";
import { BAD_ARCHIVES, buildArchive, TEST_KEY } from "../support/archives.ts";
import { Dag, gateway, useGateways, wantingGears } from "../support/gateway.ts";
import { aCog } from "../support/manifests.ts";
import { project } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";

const FORMS: Record<string, (dag: Dag) => ReturnType<Dag["file"]>> = {
  "an archive by a v1 CID": (dag) => dag.file(buildArchive()),
  "an archive by a v0 CID": (dag) => dag.file(buildArchive(), { profile: "unixfs-v0-2015" }),
  "a folder": (dag) => dag.folder(aCog("gears").tree()),
  "a sharded folder": (dag) =>
    dag.folder(aCog("gears").tree(), { shardSplitThresholdBytes: 1, shardFanoutBits: 3 }),
};

test.each(Object.keys(FORMS))("%s is fetched once, then comes from the store", async (form) => {
  const dag = new Dag();
  dag.block("a block that nobody asked for");
  const cid = await FORMS[form]!(dag);
  const site = await gateway(dag.car());
  const app = wantingGears(cid, site);

  await app.cog("install").succeeds();
  const colleague = app.checkout({ home: app.home });
  await colleague.cog("install", "--locked").succeeds();

  expect(colleague.read("target/cogs/gears/src/lib.vr")).toBe("// gears 1.0.0\n");
  expect(app.lock().gears).toMatchObject({ version: "1.0.0", source: `ipfs+${cid.toString()}` });
  expect(site.requests.map(({ url }) => url)).toEqual([`/ipfs/${cid.toString()}?format=car`]);
});

test("IPFS and registry cogs mix, and a path with a version means the registry's cog", async () => {
  const registry = await startRegistry();
  await registry.package("oil").publish();
  await registry.package("brass").publish();
  const dag = new Dag();
  const manifest = aCog("gears").dependency("oil", "1").manifest();
  const gears = await dag.file(buildArchive({ manifest }));
  const clock = aCog("clock")
    .dependency("gears", { ipfs: gears.toString() })
    .dependency("brass", { path: "../brass", version: "1" })
    .dependency("bench", { git: "../bench" }, "dev_dependencies");
  const ipfs = (await dag.folder(clock.tree())).toString();
  const app = project(registry).dependency("clock", { ipfs }).build();

  await useGateways(app, await gateway(dag.car()))
    .cog("install")
    .succeeds();

  expect(app.links()).toEqual(["brass", "clock", "gears", "oil"]);
  expect(app.lock().brass!.source).toBe(`registry+${registry.url}`);
});

test("a pin gains the digests that it lacks, and one that differs is an error", async () => {
  const dag = new Dag();
  const archive = buildArchive();
  const app = wantingGears(await dag.file(archive), await gateway(dag.car()));
  await app.cog("install").succeeds();
  const whole = app.read("Verum.lock");
  expect(app.lock().gears!.checksum).toContain(sha256Hex(archive));
  expect(app.lock().gears!.signer).toBe(TEST_KEY.publicKey);

  app.edit("Verum.lock", /^(checksum|content|signer) = .*\n/gm, "");
  await app.cog("install").succeeds();
  expect(app.read("Verum.lock")).toBe(whole);

  for (const fact of ["checksum", "content"]) {
    app.write({ "Verum.lock": whole });
    app.edit("Verum.lock", app.lock().gears![fact]!.slice(-64), "0".repeat(64));
    const before = app.state();
    await app.cog("install").fails(`the ${fact} of \`gears 1.0.0\` differs from the lock's`);
    expect(app.state()).toEqual(before);
  }
});

test.each([
  ["name", aCog("other")],
  ["version", aCog("gears", "2.0.0")],
])("a lock that pairs the CID with a stored cog of another %s is refused", async (_fact, other) => {
  const dag = new Dag();
  const ipfs = (await dag.folder(other.tree())).toString();
  const app = wantingGears(await dag.folder(aCog("gears").tree()), await gateway(dag.car()));
  const neighbour = project().dependency(other.name, { ipfs }).build(app.home);
  await Promise.all([app.cog("install").succeeds(), neighbour.cog("install").succeeds()]);

  const digest = new RegExp(app.lock().gears!.checksum!, "g");
  app.edit("Verum.lock", digest, neighbour.lock()[other.name]!.checksum!);

  await app.cog("install").fails("the checksum of `gears 1.0.0` differs");
  await app.cog("install", "--offline").fails(/error\[(?:wrong-cog|checksum-mismatch)\]/);
});

test("without the network, a cog that is not in the store is not asked for", async () => {
  const dag = new Dag();
  const cid = await dag.file(buildArchive());
  const site = await gateway(dag.car());
  await wantingGears(cid, site).cog("install", "--offline").fails("the network is off");
  expect(site.requests).toEqual([]);
});

test("a cog's name can be learnt from its CID alone", async () => {
  const dag = new Dag();
  const cid = await dag.file(buildArchive({ name: "clock" }));
  const app = useGateways(project().build(), await gateway(dag.car()));
  const home = openHome({ VERUM_HOME: app.home });
  const context = new Context({ home, reporter, registry: { flag: app.registry }, offline: false });

  expect(await ipfsCogName(context, cid.toString())).toBe("clock");
  expect(app.state().store).toEqual({});
});

const needing = (source: Record<string, string>) => aCog("gears").dependency("oil", source).tree();

test.each<[string, string, (dag: Dag) => ReturnType<Dag["file"]>]>([
  ["another cog", "is named `clock`", (dag) => dag.folder(aCog("clock").tree())],
  ["a folder that is no cog", "no verum.toml", (dag) => dag.folder({ "a.txt": "a" })],
  ["a bad archive", "symbolic link", (dag) => dag.file(BAD_ARCHIVES["a symbolic link"].build())],
  ["a path dependency", "local `../oil`", (dag) => dag.folder(needing({ path: "../oil" }))],
  ["a git folder", "local `../oil`", (dag) => dag.folder(needing({ git: "../oil" }))],
  ["a file: address", "local `file:", (dag) => dag.folder(needing({ git: "file:///no/oil" }))],
])("%s is refused, and nothing is written", async (_what, says, build) => {
  const dag = new Dag();
  const app = wantingGears(await build(dag), await gateway(dag.car()));
  const before = app.state();
  await app.cog("install").fails(says);
  expect(app.state()).toEqual(before);
});
