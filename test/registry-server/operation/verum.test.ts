import { expect, test } from "vitest";
import { insertCogs } from "../../../bench/support/rows.ts";
import { sha256Hex } from "../../../lib/formats/signing/index.ts";
import { advise, advisory, CRITICAL } from "../../maintenance/audit/advisories.ts";
import { indexOf, refusal } from "../routes/wire.ts";
import { startRegistry } from "../../support/registry.ts";
import { scratch } from "../../support/scratch.ts";

test("the verum command's reads have the shapes that its client deserialises", async () => {
  const registry = await startRegistry();
  const get = (path: string) => fetch(`${registry.url}/api/v1/${path}`);
  const read = async (path: string) => (await get(path)).json();
  for (const version of ["1.0.0", "1.1.0", "1.2.0", "2.0.0-rc.1"])
    await registry.package("gears", version).publish();
  await registry.yank("gears", "1.2.0");
  await registry
    .package("clock")
    .set("cog", "description", "Tells time")
    .set("cog", "license", "MIT")
    .set("cog", "keywords", ["time"])
    .dependency("gears", { version: "^1.0", optional: true })
    .feature("geared", "gears")
    .publish();
  await registry
    .package("far")
    .dependency("gears", { version: "1", registry: "http://127.0.0.1:1" })
    .publish();
  const severity = [{ type: "CVSS_V3", score: CRITICAL }];
  await advise(
    registry,
    { ...advisory("VSA-1", "gears", "1.1.0"), severity, details: "It slips." },
    advisory("VSA-2", "gears", undefined, "1.1.0"),
  );

  expect(await read("search?q=time&limit=5000")).toEqual([
    {
      name: "clock",
      version: "1.0.0",
      description: "Tells time",
      downloads: 0,
      verified: false,
      cbgr_optimized: false,
    },
  ]);
  expect(await read("cogs/gears/latest")).toEqual({ version: "1.1.0" });
  const archive = Buffer.from(await (await get("cogs/clock/1.0.0/download")).arrayBuffer());
  const { time } = (await indexOf(registry.server, "clock")).versions[0]!;
  expect(await read("cogs/clock/1.0.0")).toEqual({
    name: "clock",
    version: "1.0.0",
    description: "Tells time",
    authors: [],
    license: "MIT",
    repository: null,
    homepage: null,
    keywords: ["time"],
    categories: [],
    readme: null,
    dependencies: {
      gears: { version: "^1.0", features: [], optional: true, default_features: true },
    },
    features: { geared: ["gears"] },
    artifacts: {},
    proofs: null,
    cbgr_profiles: null,
    signature: null,
    ipfs_hash: null,
    checksum: sha256Hex(archive),
    published_at: Math.floor(Date.parse(time) / 1000),
  });
  expect(await read("security/vulnerabilities/gears/1.0.0")).toEqual({
    package: "gears",
    version: "1.0.0",
    vulnerabilities: [
      {
        id: "VSA-1",
        severity: "critical",
        title: "A flaw in gears",
        description: "It slips.",
        patched_versions: ["1.1.0"],
      },
    ],
  });
  expect(await read("security/vulnerabilities/gears/1.1.0")).toMatchObject({
    vulnerabilities: [{ id: "VSA-2", severity: "high", patched_versions: [] }],
  });
  await refusal(get("cogs/absent/latest"), 404, "unknown-cog");
  await refusal(get("cogs/gears/9.0.0/download"), 404, "unknown-version");
  await refusal(get("cogs/far/1.0.0"), 422, "foreign-dependency");
});

test("the index has exactly the keys that `verum deps update` takes, for `stdlib` too", async () => {
  const registry = await startRegistry();
  const index = async (name: string) =>
    (await fetch(`${registry.url}/api/v1/cogs/${name}/index`)).json();
  await registry.package("gears", "1.1.0+b5").feature("fast").feature("default", "fast").publish();
  await registry.package("gears", "1.0.0").feature("fast").publish();
  await registry.yank("gears", "1.0.0");
  const [old, latest] = (await indexOf(registry.server, "gears")).versions.map(({ checksum }) =>
    checksum.slice(7),
  );

  expect(await index("gears")).toEqual({
    name: "gears",
    versions: [
      { version: "1.0.0", checksum: old, yanked: true, features: { fast: [] } },
      {
        version: "1.1.0+b5",
        checksum: latest,
        yanked: false,
        features: { fast: [], default: ["fast"] },
      },
    ],
  });
  expect(await index("stdlib")).toEqual({
    name: "stdlib",
    versions: [
      {
        version: "0.1.0",
        checksum: expect.stringMatching(/^[0-9a-f]{64}$/),
        yanked: false,
        features: {},
      },
    ],
  });
});

test("past that client's limits, the index keeps the newest versions", async () => {
  const data = scratch();
  const releases = (amount: number, features = {}) =>
    Array.from({ length: amount }, (_, at) => ({
      version: `1.0.${at}`,
      dependencies: [],
      features,
    }));
  const wide = Object.fromEntries(
    Array.from({ length: 1000 }, (_, at) => [`${"f".repeat(100)}${at}`, []]),
  );
  const registry = await startRegistry({ data });
  await insertCogs(data, [
    { name: "long", description: "", releases: releases(1030) },
    { name: "wide", description: "", releases: releases(12, wide) },
  ]);

  for (const [name, first, last] of [
    ["long", "1.0.6", "1.0.1029"],
    ["wide", "1.0.3", "1.0.11"],
  ]) {
    const text = await (await fetch(`${registry.url}/api/v1/cogs/${name}/index`)).text();
    const { versions } = JSON.parse(text);
    expect([versions[0].version, versions.at(-1).version]).toEqual([first, last]);
    expect(text.length).toBeLessThanOrEqual(2 ** 20);
  }
});

test("only the published spelling is served, and a download is never a redirect", async () => {
  const registry = await startRegistry({ args: ["--cdn", "http://127.0.0.1:1/blobs"] });
  const get = (path: string) =>
    fetch(`${registry.url}/api/v1/cogs/${path}`, { redirect: "manual" });
  await registry.package("my-gears", "1.0.0+b5").publish();

  for (const path of ["latest", "index", "1.0.0+b5", "1.0.0+b5/download"]) {
    expect((await get(`my-gears/${path}`)).status).toBe(200);
    await refusal(get(`my_gears/${path}`), 404, "unknown-cog");
  }
  for (const path of ["1.0.0", "1.0.0+other/download"])
    await refusal(get(`my-gears/${path}`), 404, "unknown-version");
  const archive = Buffer.from(await (await get("my-gears/1.0.0+b5/download")).arrayBuffer());
  expect(await (await get("my-gears/1.0.0+b5")).json()).toMatchObject({
    checksum: sha256Hex(archive),
  });
});

test("an unsigned upload is refused with its protocol's own statuses", async () => {
  const registry = await startRegistry();
  const upload = (token: string, type = "application/vnd.verum.cog-publish.v1") =>
    fetch(`${registry.url}/api/v1/cogs/publish`, {
      method: "POST",
      headers: { authorization: `Bearer ${token}`, "content-type": type },
      body: Buffer.alloc(3_000_000),
    });

  await refusal(upload("wrong"), 401, "unauthorized");
  await refusal(upload(registry.token, "application/json"), 415, "unsupported-type");
  await refusal(upload(registry.token), 422, "unsigned-upload");
});
