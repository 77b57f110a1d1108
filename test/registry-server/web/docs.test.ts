import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { removeTree } from "../../../lib/base/files/index.ts";
import { sha256Hex } from "../../../lib/formats/signing/index.ts";
import { ticketFor } from "../../../registry-server/web/tickets.ts";
import { cog } from "../../support/command.ts";
import { startRegistry } from "../../support/registry.ts";
import { serve } from "../../support/server.ts";
import { visit, withDocs } from "./support.ts";

const DOCS = "/cogs/gears/1.0.0/docs";

test("docs are sandboxed, unpacked once, and nothing else of the archive is served", async () => {
  const registry = await startRegistry();
  await withDocs(registry).file("docs/html/a b#.bin", "bytes").publish();

  const start = await visit(registry, DOCS);
  removeTree(join(registry.server.data, "blobs"));

  expect(start.markup).toContain("Manual");
  expect((await visit(registry, `${DOCS}/guide`)).url).toBe(`${registry.url}${DOCS}/guide/`);
  for (const [path, type] of [
    ["index.html", "text/html"],
    ["site.css", "text/css"],
    ["a%20b%23.bin", "application/octet-stream"],
  ]) {
    const { headers } = await visit(registry, `${DOCS}/${path}`);
    expect(headers.get("content-type")).toContain(type);
    expect(headers.get("content-security-policy")).toMatch(/^sandbox;/);
    expect(headers.get("x-content-type-options")).toBe("nosniff");
  }
  for (const path of ["absent.html", "..%2F..%2Fsrc%2Flib.vr"])
    expect((await visit(registry, `${DOCS}/${path}`)).status).toBe(404);
  const headers = { "if-none-match": start.headers.get("etag")! };
  expect((await visit(registry, `${DOCS}/`, { headers })).status).toBe(304);
});

test("docs past the limit are refused with the reason", async () => {
  const registry = await startRegistry();
  await withDocs(registry)
    .file("docs/html/big", Buffer.alloc(32 * 2 ** 20))
    .publish();
  expect((await visit(registry, `${DOCS}/`)).text).toContain("larger than the limit of 32 MiB");
});

test("a ticket opens one release's docs on any replica, until it or its token ends", async () => {
  const registry = await startRegistry({ args: ["--private"] });
  const { data } = registry.server;
  await withDocs(registry).publish();
  await withDocs(registry, "gears", "1.1.0").publish();
  const replica = await serve({
    ownProcess: true,
    data,
    args: ["--private", "--log-level", "debug"],
  });
  const headers = { cookie: `cog_token=${registry.token}` };
  const path = new URL((await visit(registry, `${DOCS}/site.css`, { headers })).url).pathname;
  const ticket = path.split("/")[2]!;
  const status = async (asked: string) => (await visit(replica, asked)).status;
  const me = JSON.parse((await visit(registry, "/v1/whoami", { headers })).markup);
  const issued = (hoursAgo: number) => {
    const clock = vi.spyOn(Date, "now").mockReturnValue(Date.now() - hoursAgo * 3_600_000);
    const old = ticketFor(
      { ...me, tokenHash: sha256Hex(registry.token) },
      { name: "gears", version: "1.0.0" },
    );
    clock.mockRestore();
    return path.replace(ticket, old);
  };

  expect([await status(path), await status(issued(0.9))]).toEqual([200, 200]);
  expect(await status(issued(2))).toBe(401);
  expect((await visit(replica, issued(2), { headers })).status).toBe(200);
  expect(await status(`${DOCS}/site.css`)).toBe(401);
  expect(await status(path.replace("1.0.0", "1.1.0"))).toBe(401);
  expect(await status(path.replace(/-(\d+)-/, "-9$1-"))).toBe(401);
  await cog(["registry", "user", "disable", "maker", "--data", data]).succeeds();
  expect(await status(path)).toBe(401);

  const { stderr } = await replica.run.kill("SIGTERM");
  expect(stderr).toContain("/docs/[token]/gears");
  expect(stderr).not.toContain(ticket.slice(-32));
});
