import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { createServer } from "node:net";
import { once } from "node:events";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { retryAfterSeconds } from "../../../lib/base/http/back-off.ts";
import { HttpClient } from "../../../lib/base/http/index.ts";
import { cog, NO_REGISTRY } from "../../support/command.ts";
import { Dag, wantingGears } from "../../support/gateway.ts";
import type { Handler } from "../../support/http.ts";
import { aCog } from "../../support/manifests.ts";
import { project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { scratch, writeTree } from "../../support/scratch.ts";
import { ask, forward, listen, passTo } from "./support.ts";

const status =
  (code: number, headers = {}): Handler =>
  (_, response) =>
    response.writeHead(code, headers).end();
const cut: Handler = (_, response) => response.destroy();
const silent: Handler = () => {};

/** Each request goes to the next handler; the last one repeats. */
function inSequence(...handlers: Handler[]) {
  return listen((...exchange) =>
    (handlers.length > 1 ? handlers.shift() : handlers[0])!(...exchange),
  );
}

test.each([2000, 3_000_000])(
  "an install of %i bytes survives replies cut in half",
  async (size) => {
    const registry = await startRegistry();
    const data = randomBytes(size);
    await registry.package("gears").file("vbc/lib.vbc", data).publish();
    const seen = new Set<string>();
    const front = await listen(async (request, response) => {
      if (seen.has(request.url!)) return passTo(registry)(request, response);
      seen.add(request.url!);
      const reply = await forward(request, registry);
      const body = await buffer(reply);
      response.writeHead(reply.statusCode!, reply.headers);
      return response.write(body.subarray(0, body.length >> 1), () => response.destroy());
    });
    const app = project(front).dependency("gears", "1").build();

    await app.cog("install").succeeds();

    expect(readFileSync(join(app.folder, "target/cogs/gears/vbc/lib.vbc")).equals(data)).toBe(true);
    expect(front.requests.length).toBeGreaterThan(seen.size);
  },
);

test("a gateway's reply that is cut in half is asked for again", async () => {
  const dag = new Dag();
  const cid = await dag.folder(aCog("gears").tree());
  const car = dag.car();
  const site = await inSequence(
    (_, response) => response.write(car.subarray(0, car.length >> 1), () => response.destroy()),
    (_, response) => response.end(car),
  );

  await wantingGears(cid, site).cog("install").succeeds();

  expect(site.requests).toHaveLength(2);
});

test("5xx, 408 and 429 are retried as often as the settings say, and another 4xx is not", async () => {
  const flaky = () => inSequence(status(500), status(429), status(408), status(200));

  expect(await ask(await flaky())).toBe("200");
  expect(await ask(await flaky(), { retries: 1 })).toBe("429");
  expect(await ask({ ...(await flaky()), once: true })).toBe("500");
  expect(await ask(await inSequence(status(404), status(200)))).toBe("404");
});

test.each([
  [429, "too many requests"],
  [502, "down or failing"],
])("a proxy's page with status %i is not blamed on the address", async (code, state) => {
  const site = await inSequence(status(code, { "content-type": "text/html" }));
  const app = project(site).dependency("gears", "1").build();
  app.configure("[http]\nretries = 0");

  await app.cog("install").fails(`status ${code}`, state, "try again later");
});

test("Retry-After is obeyed, and the user is told", async () => {
  const registry = await startRegistry();
  const times: number[] = [];
  const front = await inSequence(status(429, { "retry-after": "1" }), passTo(registry));
  front.server.prependListener("request", () => times.push(performance.now()));

  const { stderr } = await cog(["search", "x", "--registry", front.url]).succeeds();

  expect(stderr).toContain("is busy (status 429): waiting 1 s");
  expect(times[1]! - times[0]!).toBeGreaterThanOrEqual(1000);
});

test("a Retry-After past the cap ends the tries", async () => {
  const site = await inSequence(status(429, { "retry-after": "3600" }), status(200));
  const warnings: string[] = [];

  expect(await ask(site, {}, warnings)).toBe("429");
  expect(warnings).toEqual([expect.stringContaining("3600 s, and cog waits 60 s at most")]);
});

test.each([
  ["7", 7],
  ["Sun, 06 Nov 1994 08:49:57 GMT", 20],
  ["Sunday, 06-Nov-94 08:49:57 GMT", 20],
  ["Sun Nov  6 08:49:57 1994", 20],
  ["Sun, 06 Nov 1994 08:00:00 GMT", 0],
  ["-5", 0],
  ["soon 2040", 0],
])("Retry-After: %s is %i s by the server's clock", (text, seconds) => {
  const headers = { date: "Sun, 06 Nov 1994 08:49:37 GMT", "retry-after": text };
  expect(retryAfterSeconds({ headers })).toBe(seconds);
});

test("a write whose reply is lost is not sent again", async () => {
  const registry = await startRegistry();
  const front = await listen(async (request, response) => {
    await buffer(await forward(request, registry));
    response.destroy();
  });
  const env = { VERUM_TOKEN: registry.token };
  const tokens = () => cog(["token", "list", "--json", "--registry", registry.url], { env }).json();
  const before = await tokens();

  await cog(["token", "create", "--scope", "read", "--registry", front.url], { env }).fails(
    "error[outcome-unknown]",
    "may have made the change",
  );

  expect((await tokens()).tokens).toHaveLength(before.tokens.length + 1);
});

test("a write is retried only where it cannot have been applied", async () => {
  const post = ({ url }: { url: string }) => ask({ url, method: "POST" }, { retries: 1 });

  expect(await post(await inSequence(status(429), status(201)))).toBe("201");
  expect(await post(await inSequence(status(408), status(201)))).toBe("201");
  expect(await post(await inSequence(status(502), status(201)))).toBe("502");
  await expect(post({ url: NO_REGISTRY })).rejects.toMatchObject({ code: "unreachable" });
  expect(await ask({ ...(await inSequence(cut, status(200))), method: "PUT" })).toBe("200");
});

const IMPATIENT = { timeoutSeconds: 0.2, retries: 0 };
const SILENT = { causes: ["the connection was silent for 0.2 s"] };

function bigFile() {
  return { file: join(writeTree(scratch(), { big: Buffer.alloc(48 << 20) }), "big") };
}

test("the idle time-out ends a handshake, an upload, a wait and a body", async () => {
  const mute = createServer((socket) => socket.on("error", () => {}).resume());
  await once(mute.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void mute.close());
  const { port } = mute.address() as { port: number };
  const stalled = await listen((_, response) => response.write("half"));
  const deaf = await listen(silent);

  await expect(ask({ url: `https://127.0.0.1:${port}` }, IMPATIENT)).rejects.toMatchObject(SILENT);
  await expect(ask({ ...deaf, method: "PUT", body: bigFile() }, IMPATIENT)).rejects.toMatchObject(
    SILENT,
  );
  await expect(ask(deaf, IMPATIENT)).rejects.toMatchObject(SILENT);
  await expect(ask(stalled, IMPATIENT)).rejects.toMatchObject(SILENT);
});

test("a slow download, upload or reader may take longer than the time-out", async () => {
  const settings = { timeoutSeconds: 1.5, retries: 0, lowSpeedLimit: 1 };
  const trickle = await listen(async (_, response) => {
    for (let step = 0; step < 20; step++) await sleep(100, response.write("x"));
    response.end();
  });
  const sipping = await listen(async (request, response) => {
    let size = 0;
    for await (const { length } of request)
      if (size >> 21 !== (size += length) >> 21) await sleep(100);
    response.end(String(size));
  });
  const slowReader = new HttpClient(settings).fetch(trickle, async ({ body }) => {
    let size = 0;
    for await (const { length } of body) size += await sleep(size === 0 ? 1700 : 0, length);
    return size;
  });

  expect(
    await Promise.all([
      ask(trickle, settings),
      ask({ ...sipping, method: "PUT", body: bigFile() }, settings),
      slowReader,
    ]),
  ).toEqual([`200 ${"x".repeat(20)}`, `200 ${48 << 20}`, 20]);
});
