import { once } from "node:events";
import { readFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { HttpClient, readBody } from "../../../lib/base/http/index.ts";
import { serveHttp } from "../../support/http.ts";
import { useMirrors } from "../../support/log.ts";
import { project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { writeTree } from "../../support/scratch.ts";
import { ask } from "./support.ts";

const QUICK = { timeoutSeconds: 0.5, retries: 0 };

async function drip(sink: { destroyed: boolean; write(text: string): unknown }) {
  while (!sink.destroyed) await sleep(100, sink.write(" "));
}

test("a registry that trickles is left for its mirror, and is not asked again", async () => {
  const registry = await startRegistry();
  for (const name of ["gears", "clock"]) await registry.package(name).publish();
  const slow = await serveHttp((_, response) => drip(response));
  const app = useMirrors(project(slow).dependency("gears", "1").dependency("clock", "1").build(), [
    registry,
  ]);
  const config = readFileSync(join(app.home, "config.toml"), "utf8").replace(
    "retries = 0",
    "timeout = 2",
  );
  writeTree(app.home, { "config.toml": config });

  const { stderr } = await app.cog("install").succeeds();

  expect(stderr).toContain(`${slow.url} sends less than 100 bytes a second`);
  expect(slow.requests.filter(({ method }) => method === "GET")).toEqual([]);
});

test("a fast start buys no time, and headers cannot trickle either", async () => {
  const fading = await serveHttp((_, response) => {
    response.write(" ".repeat(500_000));
    return drip(response);
  });
  const server = createServer((socket) => {
    socket.on("error", () => {}).write("HTTP/1.1 200 OK\r\nx-slow: x");
    void drip(socket);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());

  await expect(ask(fading, QUICK)).rejects.toMatchObject({ code: "too-slow" });
  await expect(
    ask({ url: `http://127.0.0.1:${(server.address() as AddressInfo).port}` }, QUICK),
  ).rejects.toMatchObject({ code: "unreachable" });
});

test("a download cannot be drawn out by cutting it after each byte", async () => {
  const site = await serveHttp(({ headers }, response) => {
    const start = Number(/\d+/.exec(headers.range ?? "0")![0]);
    const range = {
      "content-range": `bytes ${start}-999999/1000000`,
      "content-length": 1_000_000 - start,
    };
    response
      .writeHead(start > 0 ? 206 : 200, range)
      .write("x", () => setTimeout(() => response.destroy(), 20));
  });
  const client = new HttpClient({ timeoutSeconds: 0.5, retries: 1 });

  await expect(
    client.fetch(site, (response) => readBody(response.resuming(), 1 << 20)),
  ).rejects.toMatchObject({ code: "too-slow" });
});

test("a reply of millions of empty objects is refused before it is parsed", async () => {
  const flood = Buffer.from(
    `{"format":1,"name":"gears","versions":[${"{},".repeat(20_000_000)}{}]}`,
  );
  const site = await serveHttp(({ method }, response) =>
    method === "GET" ? response.end(flood) : response.writeHead(404).end(),
  );

  await project(site)
    .dependency("gears", "1")
    .build()
    .cog("install")
    .fails("error[too-large]", "more than 3000000 objects, lists and fields");
});
