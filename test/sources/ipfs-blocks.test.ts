import { randomBytes } from "node:crypto";
import { CID } from "multiformats/cid";
import { create as createDigest } from "multiformats/hashes/digest";
import { expect, test } from "vitest";
import { HttpClient } from "../../lib/base/http/index.ts";
import { LIMITS } from "../../lib/base/limits.ts";
import { withContent } from "../../lib/sources/ipfs/index.ts";
import { blockGateway, Dag, wantingGears } from "../support/gateway.ts";
import type { Handler, Site } from "../support/http.ts";
import { aCog } from "../support/manifests.ts";
import { scratch } from "../support/scratch.ts";

const status =
  (code: number): Handler =>
  (_, response) =>
    response.writeHead(code).end();

/** The file's bytes as text, or all that the error says. */
function read(cid: CID, { url }: Site): Promise<string> {
  const http = new HttpClient({ retries: 0 });
  const options = {
    http,
    gateways: [url],
    scratch: scratch(),
    progress: { advance() {}, finish() {} },
    onFault() {},
  };
  return withContent(cid.toString(), options, async (content) =>
    content.kind === "file" ? Buffer.concat([...content.read()]).toString() : "a folder",
  ).catch(({ message, causes }) => [message, ...causes].join("\n"));
}

function fileOf(dag: Dag, ...parts: CID[]): CID {
  return dag.node(
    { type: "file" },
    parts.map((cid) => ["", cid]),
  );
}

test("a cog is installed from a gateway that serves only single blocks", async () => {
  const dag = new Dag();
  const data = randomBytes(300_000).toString("hex");
  const tree = aCog("gears").file("data.txt", data).tree();
  const cid = await dag.folder(tree, {
    cidVersion: 0,
    rawLeaves: false,
    shardSplitThresholdBytes: 1,
  });
  const app = wantingGears(cid, await blockGateway(dag));

  const { stderr } = await app.cog("install").succeeds();

  expect(app.read("target/cogs/gears/data.txt")).toBe(data);
  expect(stderr).not.toContain("warning");
});

test("each block that a CAR did not bring is asked for once, unless the gateway is down or lies", async () => {
  const dag = new Dag();
  const [a, b] = [dag.block("a"), dag.block("b")];
  const cid = fileOf(dag, a, b, a, b);
  const forged = dag.car([{ cid: a, bytes: Buffer.from("x") }]);
  const cases: [Handler, string | RegExp, blocksAsked: number][] = [
    ...[400, 404, 406, 501].map((code): [Handler, string, number] => [status(code), "abab", 3]),
    [(_, response) => response.end("not a CAR"), "abab", 3],
    [(_, response) => response.end(dag.car(dag.blocks.slice(1))), "abab", 1],
    [(_, response) => response.end(dag.car()), "abab", 0],
    [status(504), /status 504$/, 0],
    [(_, response) => response.end(forged), /does not match its CID/, 0],
  ];

  for (const [onCar, outcome, blocksAsked] of cases) {
    const site = await blockGateway(dag, onCar);
    expect(await read(cid, site)).toMatch(outcome);
    expect(site.requests).toHaveLength(1 + blocksAsked);
  }
});

test("single blocks are verified, and bounded like a CAR", async () => {
  const dag = new Dag();
  const forged = dag.block("true");
  dag.blocks[0]!.bytes = Buffer.from("false");
  const weak = CID.createV1(0x55, createDigest(0x11, Buffer.alloc(20)));
  let deep = dag.block("x");
  for (let level = 0; level < 100; level++) deep = fileOf(dag, deep);
  let wide = dag.block("");
  for (let level = 0; level < 8; level++) wide = fileOf(dag, ...Array(100).fill(wide));
  const cases: [CID, RegExp, mostRequests: number][] = [
    [fileOf(dag, forged), /406; asked for single blocks, it sent a block that does not match/, 3],
    [fileOf(dag, new Dag().block("absent")), /it answered with status 404/, 3],
    [dag.block(Buffer.alloc(LIMITS.ipfsBlockBytes + 1)), /larger than 2/, 2],
    [fileOf(dag, weak), /whole SHA-256/, 2],
    [deep, /64 levels/, 67],
    [wide, /200000 nodes/, 10],
  ];

  for (const [cid, says, mostRequests] of cases) {
    const site = await blockGateway(dag);
    expect(await read(cid, site)).toMatch(says);
    expect(site.requests.length).toBeLessThanOrEqual(mostRequests);
  }
});
