import { CID } from "multiformats/cid";
import { create as createDigest } from "multiformats/hashes/digest";
import { expect, test } from "vitest";
import { readGateways } from "../../lib/sources/ipfs/index.ts";
import { LIMITS } from "../../lib/base/limits.ts";
import { TomlReader } from "../../lib/base/toml/index.ts";
import { NO_REGISTRY } from "../support/command.ts";
import { Dag, gateway, wantingGears } from "../support/gateway.ts";
import { serveHttp } from "../support/http.ts";
import { aCog } from "../support/manifests.ts";

const cidOf = (hash: number, digest: Uint8Array) => CID.createV1(0x55, createDigest(hash, digest));

test("each failing gateway gives way to the next, and the error says what each did", async () => {
  const dag = new Dag();
  const cid = await dag.folder(aCog("gears").tree());
  const other = new Dag();
  await other.folder(aCog("gears").file("src/lib.vr", "forged").tree());
  other.block("padding");
  const oversized = new Dag();
  oversized.block(Buffer.alloc(LIMITS.ipfsBlockBytes + 1));
  const invalid = "did not send a whole, valid CAR";
  const failing = [
    [await gateway(dag.car(), "lies"), "sent a block that does not match its CID"],
    [await gateway(dag.car(), "cuts off"), "could not be reached: the connection was cut"],
    [await gateway(dag.car().subarray(0, -5)), invalid],
    [await gateway(dag.car(dag.blocks.slice(1))), "left out the block"],
    [await gateway(other.car()), `left out the block ${cid.toString()}`],
    [await gateway(oversized.car()), `${invalid}: a block's length`],
    [await gateway(Buffer.from("<html>Welcome</html>")), invalid],
    [await serveHttp((_, response) => response.writeHead(404).end()), "answered with status 404"],
    [{ url: NO_REGISTRY }, "could not be reached"],
  ] as const;
  const sites = failing.map(([site]) => site);
  const reports = failing.map(([{ url }, did]) => `${url} ${did}`);
  const unlucky = wantingGears(cid, ...sites);
  const before = unlucky.state();
  const lucky = wantingGears(cid, ...sites, await gateway(dag.car()));

  const [{ stderr }] = await Promise.all([
    lucky.cog("install").succeeds(),
    unlucky.cog("install").fails("ipfs-unavailable", ...reports),
  ]);

  expect(unlucky.state()).toEqual(before);
  expect(lucky.read("target/cogs/gears/src/lib.vr")).toBe("// gears 1.0.0\n");
  expect(stderr).toContain(reports[0]);
});

function nested(dag: Dag, leaf: CID, levels: number, width: number): CID {
  if (levels === 0) return leaf;
  const links = Array.from({ length: width }, (): [string, CID] => ["", leaf]);
  return nested(dag, dag.node({ type: "file" }, links), levels - 1, width);
}

test.each<[string, string, (dag: Dag) => [string, CID]]>([
  ["a link", "symbolic link", (dag) => ["a", dag.node({ type: "symlink" })]],
  ["a name that climbs", "`..`", (dag) => ["..", dag.block("x")]],
  ["a name with a slash", "not a valid name", (dag) => ["a/b", dag.block("x")]],
  ["another codec", "not a UnixFS", (dag) => ["a", dag.block("{}", 0x0129)]],
  ["a SHA-1 link", "whole SHA-256", () => ["a", cidOf(0x11, Buffer.alloc(20))]],
  ["a shortened hash", "whole SHA-256", () => ["a", cidOf(0x12, Buffer.alloc(4))]],
  ["a long inline block", "inlines more", () => ["a", cidOf(0, Buffer.alloc(129))]],
  ["too many levels", "64 levels", (dag) => ["a", nested(dag, dag.block("x"), 70, 1)]],
  ["too many nodes", "200000 nodes", (dag) => ["a", nested(dag, dag.block(""), 8, 100)]],
  ["too many bytes", "576", (dag) => ["a", nested(dag, dag.block(Buffer.alloc(2 ** 20)), 2, 99)]],
])("a folder with %s is refused without asking another gateway", async (_what, says, entry) => {
  const dag = new Dag();
  const manifest = dag.block(aCog("gears").manifest());
  const cid = dag.node({ type: "directory" }, [["verum.toml", manifest], entry(dag)]);
  const site = await gateway(dag.car());
  await wantingGears(cid, site, site).cog("install").fails(says);
  expect(site.requests).toHaveLength(1);
});

test("a small block may be inlined in its CID", async () => {
  const dag = new Dag();
  const manifest = cidOf(0, Buffer.from(aCog("gears").manifest()));
  const cid = dag.node({ type: "directory" }, [["Verum.toml", manifest]]);
  const app = wantingGears(cid, await gateway(dag.car()));
  await app.cog("install").succeeds();
  await app.cog("install", "--frozen").succeeds();
  expect(app.lockedVersions()).toEqual({ gears: "1.0.0" });
});

test("what is not a CID is never sent to a gateway", async () => {
  const site = await gateway(Buffer.alloc(0));
  await wantingGears("../gears", site).cog("install").fails("is not a CID");
  expect(site.requests).toEqual([]);
});

test("gateways default to the local node, and must be plain addresses", () => {
  const read = (text: string) =>
    readGateways(TomlReader.parse({ text, file: "config.toml", code: "invalid-config" }));
  expect(read("")).toEqual(["http://127.0.0.1:8080"]);
  expect(read('ipfs.gateways = ["https://a.example/ipfs/"]')).toEqual(["https://a.example"]);
  expect(() => read("ipfs.gateway = []")).toThrow("unknown key");
  expect(() => read("ipfs.gateways = []")).toThrow("no gateway");
  for (const address of ["a.example", "ftp://a.example", "https://me:secret@a.example"])
    expect(() => read(`ipfs.gateways = ["${address}"]`)).toThrow("gateway 1 is not a plain");
});
