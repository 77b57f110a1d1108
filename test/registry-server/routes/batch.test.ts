import { randomBytes } from "node:crypto";
import { expect, test } from "vitest";
import { LIMITS } from "../../../lib/base/limits.ts";
import { parseIndexLines } from "../../../lib/formats/protocol/index.ts";
import { project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { serve } from "../../support/server.ts";

function post({ url }: { url: string }, route: string, body: unknown): Promise<Response> {
  const headers = { "content-type": "application/json" };
  return fetch(`${url}/v1/batch/${route}`, { method: "POST", headers, body: JSON.stringify(body) });
}

async function indexOf({ url }: { url: string }, name: string) {
  return JSON.parse(await (await fetch(`${url}/v1/index/${name}`)).text());
}

test("no read misses a write that was acknowledged, by this process or another", async () => {
  const registry = await startRegistry();
  const replica = await serve({ data: registry.server.data });
  await registry.package("gears", "1.0.0").publish();
  let isWriting = true;
  const readers = [registry, replica].flatMap((server) =>
    Array.from({ length: 2 }, async () => {
      while (isWriting) await indexOf(server, "gears");
    }),
  );

  for (let minor = 1; minor <= 10; minor++) {
    await registry.package("gears", `1.${minor}.0`).publish();
    for (const server of [registry, replica])
      expect((await indexOf(server, "gears")).versions).toHaveLength(minor + 1);
    await registry.yank("gears", `1.${minor}.0`);
    const [line] = parseIndexLines(
      await (await post(replica, "index", { wants: [{ name: "gears" }] })).text(),
    );
    expect(JSON.parse(line!.json).versions[minor].yanked).toBe(true);
  }
  isWriting = false;
  await Promise.all(readers);
});

test("archives that are large or unknown are named first as left out, and still install", async () => {
  const registry = await startRegistry();
  await registry.package("small").publish();
  await registry
    .package("large")
    .file("data.bin", randomBytes(LIMITS.batchedArchiveBytes))
    .publish();
  const [small, large] = await Promise.all(
    ["small", "large"].map(async (name) => (await indexOf(registry, name)).versions[0]),
  );
  const unknown = `sha256:${"0".repeat(64)}`;

  const reply = await post(registry, "blobs", {
    checksums: [small.checksum, large.checksum, unknown, small.checksum],
  });

  const plain = await fetch(`${registry.url}/v1/blobs/${small.checksum.replace(":", "/")}`);
  const headings = `${large.checksum} 0\n${unknown} 0\n${small.checksum} ${small.size}\n`;
  expect(Buffer.from(await reply.arrayBuffer())).toEqual(
    Buffer.concat([Buffer.from(headings), Buffer.from(await plain.arrayBuffer())]),
  );
  const app = project(registry).dependency("small", "1").dependency("large", "1").build();
  await app.cog("lock").succeeds();
  await app.cog("install").succeeds();
  expect(app.links()).toEqual(["large", "small"]);
});

test("a malformed or overlong batch is refused by its field", async () => {
  const server = await serve();
  const wants = Array.from({ length: LIMITS.batchItems + 1 }, () => ({ name: "a" }));
  for (const [route, body, field] of [
    ["index", { wants }, "wants"],
    ["index", { wants: [{ name: "a", req: "what" }] }, "wants.0.req"],
    ["blobs", { checksums: ["../x"] }, "checksums.0"],
  ] as const) {
    const reply = await post(server, route, body);
    expect([reply.status, await reply.text()]).toEqual([
      400,
      expect.stringContaining(`${field}: `),
    ]);
  }
});

test("a private registry answers no batch without a login", async () => {
  const server = await serve({ args: ["--private"] });
  expect((await post(server, "index", { wants: [] })).status).toBe(401);
  expect((await post(server, "blobs", { checksums: [] })).status).toBe(401);
});
