import { expect, test } from "vitest";
import { sha256Hex } from "../../lib/signing/index.ts";
import { advise, advisory, CRITICAL } from "../audit/advisories.ts";
import { indexOf, refusal } from "../registry/wire.ts";
import { startRegistry } from "../support/registry.ts";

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
  expect(await read("cogs/Gears/latest")).toEqual({ version: "1.1.0" });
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
