import { join } from "node:path";
import { expect, test } from "vitest";
import { writeCar } from "../../../lib/sources/ipfs/index.ts";
import { cog } from "../../support/command.ts";
import { startRegistry } from "../../support/registry.ts";
import { scratch, writeTree } from "../../support/scratch.ts";
import { serve } from "../../support/server.ts";
import { ipfsNode } from "./ipfs-node.ts";
import { blobPath, textOf } from "./relay.ts";

test("a release is pinned after its publish or, if that fails, later by another replica", async () => {
  const node = await ipfsNode();
  const args = ["--ipfs-api", node.url];
  const registry = await startRegistry({ args });
  const cidOf = async (name: string) =>
    JSON.parse(await textOf(registry, `/v1/index/${name}`)).versions[0].cid;
  const soon = { timeout: 15_000 };

  await registry.package("gears").publish();
  await expect.poll(() => cidOf("gears"), soon).toBeDefined();
  const reply = await fetch(registry.url + (await blobPath(registry, "gears")));
  const archive = Buffer.from(await reply.arrayBuffer());
  const folder = writeTree(scratch(), { archive });
  const cid = await writeCar(join(folder, "archive"), join(folder, "car"));
  expect(await cidOf("gears")).toBe(cid);
  expect(Buffer.from(node.blocks.get(cid)!)).toEqual(archive);

  node.fault = "no space left";
  await registry.package("clock").publish();
  await expect.poll(() => node.blocks.size, soon).toBe(2);
  node.fault = "down";
  await registry.package("dial").publish();
  await expect.poll(() => node.requests.length, soon).toBe(3);
  expect([await cidOf("clock"), await cidOf("dial")]).toEqual([undefined, undefined]);

  node.fault = "";
  await serve({ data: registry.server.data, args: ["--ipfs-api", `${node.url}/moved`] });
  for (const name of ["clock", "dial"]) await expect.poll(() => cidOf(name), soon).toMatch(/^baf/);
  await cog(["log", "verify", "--registry", registry.url]).succeeds();
});
