// Input far past each main limit, given to a command that has too little memory to hold it.

import { once } from "node:events";
import { readFileSync, symlinkSync, truncateSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { deflateRawSync, gzipSync, constants } from "node:zlib";
import { expect, test } from "vitest";
import { writeSolverInput } from "../../../lib/formats/solver-input/index.ts";
import { tarOf } from "../../support/archives.ts";
import { cog } from "../../support/command.ts";
import { serveHttp } from "../../support/http.ts";
import { pigeons } from "../../support/pigeons.ts";
import { type App, project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { scratch, writeTree } from "../../support/scratch.ts";

const MIB = 2 ** 20;
const CAP_MB = 250;

/** V8 enforces the cap on its heap; buffers lie outside that, so the whole process is checked at its end. */
function capped() {
  const peak = join(scratch(), "peak");
  const report = `process.on("exit", () => require("fs").writeFileSync(${JSON.stringify(peak)}, String(process.resourceUsage().maxRSS)))`;
  const preload = join(writeTree(scratch(), { "report.cjs": report }), "report.cjs");
  return {
    env: { NODE_OPTIONS: `--max-old-space-size=160 --require ${JSON.stringify(preload)}` },
    expectHeld: () => expect(Number(readFileSync(peak, "utf8")) * 1024).toBeLessThan(CAP_MB * 1e6),
  };
}

async function expectRefusal(app: App, args: string[], ...says: string[]): Promise<void> {
  const { env, expectHeld } = capped();
  await app.run(args, { env }).fails(...says);
  expectHeld();
}

function sparse(folder: string, path: string): void {
  truncateSync(join(writeTree(folder, { [path]: "" }), path), 3000 * MIB);
}

function* endless(piece: Buffer) {
  for (;;) yield piece;
}

/** A gigabyte of zeros after `start`, as gzip data that lacks its end. */
function bomb(start: Buffer): Buffer {
  const block = (data: Buffer) => deflateRawSync(data, { finishFlush: constants.Z_FULL_FLUSH });
  const zeros = Array<Buffer>(1024).fill(block(Buffer.alloc(MIB)));
  return Buffer.concat([gzipSync("").subarray(0, 10), block(start), ...zeros]);
}

test.for([
  ["verum.toml", ["install"], "1 MiB"],
  ["Verum.lock", ["install"], "16 MiB"],
  ["config.toml", ["install"], "1 MiB"],
  ["problem.json", ["solve", "problem.json"], "64 MiB"],
  ["src/large.vr", ["pack"], "512 MiB"],
  ["large.cog", ["diff", "large.cog"], "not gzip"],
] as const)("a %s of 3 GB", async ([path, args, limit]) => {
  const app = project().build();
  sparse(path === "config.toml" ? app.home : app.folder, path);
  await expectRefusal(app, [...args], limit);
});

test("a lock that is a link to a device without an end", async () => {
  const app = project().build();
  symlinkSync("/dev/zero", join(app.folder, "Verum.lock"));
  await expectRefusal(app, ["install"], "Verum.lock", "16 MiB");
});

test("an archive that unpacks to a gigabyte, or has too many files", async () => {
  const header = tarOf([{ path: "zeros", size: 1024 * MIB }]).subarray(0, 512);
  const many = Array.from({ length: 60_000 }, (_, index) => ({ path: `f${index}` }));
  const app = project().build();
  app.write({
    "a.cog": bomb(header),
    "b.cog": bomb(Buffer.alloc(0)),
    "c.cog": gzipSync(tarOf(many)),
  });

  await expectRefusal(app, ["diff", "a.cog"], "512 MiB");
  await expectRefusal(app, ["diff", "b.cog"], "64 KiB of zeros");
  await expectRefusal(app, ["diff", "c.cog"], "too-large", "files");
});

test("replies that never end, or inflate to a gigabyte", async () => {
  const site = await serveHttp(({ method }, response) =>
    method === "POST"
      ? response.writeHead(200, { "content-encoding": "gzip" }).end(bomb(Buffer.from("gears ")))
      : pipeline(Readable.from(endless(Buffer.alloc(MIB, " "))), response),
  );
  await expectRefusal(project(site).dependency("gears", "1").build(), ["install"], "64 MiB");
});

test("globs that multiply an API", async () => {
  const repeat = (line: (index: number) => string) =>
    Array.from({ length: 2000 }, (_, index) => line(index)).join("\n");
  const text = `module m { ${repeat((n) => `pub fn f${n}();`)} }
    ${repeat((n) => `pub module g${n} { pub mount cog.m.*; }`)}`;
  await expectRefusal(project().file("src/lib.vr", text).build(), ["pack"], "api-too-large");
});

test("a graph that would take years to refute", async () => {
  const app = project()
    .file("problem.json", writeSolverInput(pigeons(20)))
    .build();
  await expectRefusal(app, ["solve", "problem.json"], "too-complex", "`pigeon");
});

test("an upload that never ends", async () => {
  const { server, token } = await startRegistry();
  await server.stop();
  const { env, expectHeld } = capped();
  const run = cog(["registry", "serve", "--data", server.data, "--port", "0"], { env });
  const [, url] = await run.prints(/listening on (\S+)\n/);
  const headers = { authorization: `Bearer ${token}`, "content-type": "application/octet-stream" };

  const upload = request(`${url}/v1/publish`, { method: "POST", headers });
  Readable.from(endless(Buffer.alloc(MIB))).pipe(upload);
  const [{ statusCode }] = await once(upload, "response");
  upload.destroy();

  expect(statusCode).toBe(413);
  await run.kill("SIGTERM");
  expectHeld();
});
