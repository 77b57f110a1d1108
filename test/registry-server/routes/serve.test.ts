import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { cpSync, readdirSync, statSync, utimesSync } from "node:fs";
import { request } from "node:http";
import { basename, dirname, join } from "node:path";
import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { inspectUpload, readApi } from "../../../registry-server/domain/api-jobs.ts";
import { buildArchive } from "../../support/archives.ts";
import { COG, cog } from "../../support/command.ts";
import { scratch, writeTree } from "../../support/scratch.ts";
import { serve } from "../../support/server.ts";
import { enrolled, indexOf, sql } from "./wire.ts";

const serveOn = (data: string, port = "0") =>
  cog(["registry", "serve", "--data", data, "--port", port]);

test("serve prints its address, and the next steps only while it has no users", async () => {
  const server = await serve({ ownProcess: true, data: join(scratch(), "my data") });
  expect(await (await fetch(`${server.url}/healthz`)).json()).toEqual({ status: "ok" });
  expect(await (await fetch(server.url)).text()).toContain("cog login");
  await server.addUser("alice");

  const { code, stdout, stderr } = await server.run.kill("SIGINT");

  expect(code).toBe(0);
  expect(stdout).toMatch(/^listening on http:\/\/127\.0\.0\.1:\d+\n$/);
  expect(stderr).toContain(`cog registry user add NAME --data '${server.data}'`);
  expect(stderr).toContain(`cog login --registry ${server.url}`);
  const again = await serve({ ownProcess: true, data: server.data });
  expect((await again.run.kill("SIGTERM")).stderr).not.toContain("user add");
});

test("SIGTERM lets an upload in progress finish", async () => {
  const alice = await enrolled(await serve({ ownProcess: true }));
  const { url, run } = alice.server;
  const headers = { ...alice.headers, "cog-history": alice.historyHeader("gears") };
  const upload = request(`${url}/v1/publish`, {
    method: "POST",
    headers: { ...headers, expect: "100-continue" },
  });
  await once(upload, "continue");

  run.process.kill("SIGTERM");
  await run.prints(/Stopping/, "stderr");
  const [reply] = await once(upload.end(alice.archive("gears")), "response");

  expect(reply.resume().statusCode).toBe(201);
  await run.succeeds();
});

test("SIGTERM lets a large upload finish whose client has hung up, and logs it", async () => {
  const alice = await enrolled(await serve({ ownProcess: true }));
  const { url, run, data } = alice.server;
  const archive = buildArchive({ key: alice.key, files: { "data.bin": randomBytes(8 * 2 ** 20) } });
  const headers = { ...alice.headers, "cog-history": alice.historyHeader("gears") };
  const upload = request(`${url}/v1/publish`, { method: "POST", headers }).on("error", () => {});
  const folder = join(data, "uploads");
  const received = () => readdirSync(folder).map((name) => statSync(join(folder, name)).size);

  upload.end(archive);
  await expect.poll(received, { interval: 2, timeout: 20_000 }).toEqual([archive.length]);
  upload.destroy();
  const { code, stderr } = await run.kill("SIGTERM");

  expect(code).toBe(0);
  expect(stderr.match(/"path":"\/v1\/publish","status":\d+/g)).toEqual([
    expect.stringContaining("201"),
  ]);
  expect((await indexOf(await serve({ data }), "gears")).versions).toHaveLength(1);
});

test("an upload that still waits for the thread is dropped when a stop's time is up", async () => {
  const file = join(writeTree(scratch(), { upload: Buffer.alloc(8 * 2 ** 20) }), "upload");
  const grace = new AbortController();
  const checks = [inspectUpload(file, grace.signal), readApi(file, grace.signal)];

  grace.abort(new Error("stopped"));

  const dropped = { status: "rejected", reason: grace.signal.reason };
  expect(await Promise.allSettled(checks)).toEqual([dropped, dropped]);
});

test("a taken or impossible port is a clear error", async () => {
  const { port } = new URL((await serve()).url);
  await serveOn(scratch(), port).fails(`port ${port} on 127.0.0.1 is already in use`, "--port");
  expect((await serveOn(scratch(), "70000").finished).code).toBe(2);
});

test("data from a newer schema, or that is no database, is refused", async () => {
  const data = scratch();
  await cog(["registry", "user", "add", "alice", "--data", data]).succeeds();
  sql({ data }, "insert into schema_migrations values (999)");

  await serveOn(data).fails("newer-data", "version 999", "upgrade cog");
  await serveOn(writeTree(scratch(), { "registry.sqlite": "text ".repeat(99) })).fails(
    "not a database",
  );
});

test("a start removes stale uploads and keeps those that may be in progress", async () => {
  const data = writeTree(scratch(), { "uploads/stale": "x", "uploads/fresh": "x" });
  utimesSync(join(data, "uploads/stale"), 0, 0);
  await serve({ data });
  expect(readdirSync(join(data, "uploads"))).toEqual(["fresh"]);
});

test("without a SQLite driver a registry command says what to install", () => {
  const bare = writeTree(scratch(), { "package.json": '{"type":"module"}' });
  cpSync(dirname(COG), bare, { recursive: true });
  const args = [join(bare, basename(COG)), "registry", "user", "add", "alice", "--data", scratch()];
  if (process.allowedNodeEnvironmentFlags.has("--experimental-sqlite"))
    args.unshift("--no-experimental-sqlite");

  const { status, stderr } = spawnSync(process.execPath, args, { encoding: "utf8", env: {} });

  expect([status, stderr]).toEqual([1, expect.stringContaining("error[missing-sqlite]")]);
});
