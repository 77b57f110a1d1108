import { connect } from "node:net";
import { expect, test } from "vitest";
import { startRegistry } from "../../support/registry.ts";
import { advisory, call, mint, status } from "./support.ts";

test("failed logins and writes are limited apart, and reads not at all", async () => {
  const registry = await startRegistry({
    args: ["--private", "--max-failed-logins", "2", "--max-writes", "3"],
  });
  const guess = (from: string) =>
    fetch(`${registry.url}/v1/whoami`, {
      headers: { authorization: "Bearer no", "x-forwarded-for": from },
    });
  expect([(await guess("10.0.0.1")).status, (await guess("10.0.0.2")).status]).toEqual([401, 401]);
  const refused = await guess("10.0.0.3");
  expect(refused.status).toBe(429);
  expect(Number(refused.headers.get("retry-after"))).toBeGreaterThan(0);

  const other = await mint(registry, { scopes: ["yank"] });
  await mint(registry, { scopes: [] });
  expect(await status(registry, registry.token, "/v1/tokens", { scopes: [] })).toBe(429);
  expect(await status(registry, other, "/v1/tokens", { scopes: [] })).toBe(200);
  for (let turn = 0; turn < 100; turn++)
    expect(await status(registry, registry.token, "/v1/advisories")).toBe(200);
});

test("a trusted proxy's clients are counted apart", async () => {
  const registry = await startRegistry({
    args: ["--trust-proxy", "127.0.0.1", "--max-failed-logins", "1"],
  });
  const statuses = [];
  for (const from of ["10.0.0.1", "10.0.0.2", "10.0.0.1"]) {
    const headers = { authorization: "Bearer no", "x-forwarded-for": from };
    statuses.push((await fetch(`${registry.url}/v1/whoami`, { headers })).status);
  }
  expect(statuses).toEqual([401, 401, 429]);
});

test("300 writes in a row pass by default, and one user's advisories have a quota", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  for (let turn = 0; turn < 300; turn++) await registry.yank("gears", "1.0.0");
  const post = (id: number) =>
    call(
      registry,
      registry.token,
      "/v1/advisories",
      advisory(`VSA-${id}`, "gears", "x".repeat(60_000)),
    );
  for (let id = 0; id < 17; id++) expect((await post(id)).status).toBe(200);
  expect(await (await post(17)).text()).toContain("quota");
  expect((await post(0)).status).toBe(200);
});

test("slow headers and stalled or dripping bodies are dropped; a steady body is not", async () => {
  const registry = await startRegistry({ args: ["--client-timeout", "1"] });
  const body = '{"scopes":[]}'.padEnd(30_000);
  const head =
    `POST /v1/tokens HTTP/1.1\r\nhost: x\r\nconnection: close\r\nauthorization: Bearer ${registry.token}\r\n` +
    `content-type: application/json\r\ncontent-length: ${body.length}\r\n\r\n`;
  const send = (start: string, step: number) =>
    new Promise<string>((done) => {
      const socket = connect(Number(new URL(registry.url).port), "127.0.0.1");
      let [reply, sent] = ["", 0];
      socket.write(start);
      const timer = setInterval(() => socket.write(body.slice(sent, (sent += step))), 100);
      socket.on("data", (data) => (reply += String(data))).on("error", () => {});
      socket.on("close", () => {
        clearInterval(timer);
        done(reply.slice(9, 12));
      });
    });
  const replies = [send(head.slice(0, 30), 0), send(head, 0), send(head, 1), send(head, 1000)];
  expect(await Promise.all(replies)).toEqual(["400", "", "", "200"]);
});
