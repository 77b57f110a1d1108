import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { advise, advisory, ids } from "../../maintenance/audit/advisories.ts";
import { operator } from "../operation/data.ts";
import { cog } from "../../support/command.ts";
import { project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { readTree, scratch } from "../../support/scratch.ts";
import { serve } from "../../support/server.ts";
import { blobPath, bodyOf, relay, textOf } from "./relay.ts";

const status = async ({ url }: { url: string }, path: string) => (await fetch(url + path)).status;

/** It has a copy of `gears` 1.0.0, and its upstream has 1.1.0 too. */
async function mirrorDueForRefresh() {
  const origin = await startRegistry();
  await origin.package("gears").publish();
  const link = await relay(origin, { hasLog: false });
  const mirror = await serve({ args: ["--upstream", link.url, "--upstream-refresh", "1"] });
  await bodyOf(mirror, "/v1/index/gears");
  await origin.package("gears", "1.1.0").publish();
  await sleep(1100);
  return { origin, link, mirror };
}

test("replicas pass entries on unchanged, and fetch each thing once, verified", async () => {
  const origin = await startRegistry();
  await origin.package("gears").publish();
  const [link, blob, data] = [
    await relay(origin, { hasLog: false }),
    await blobPath(origin, "gears"),
    scratch(),
  ];
  const args = ["--upstream", link.url];
  const env = { VERUM_UPSTREAM_TOKEN: "for-upstream" };
  const flags = ["--data", data, "--port", "0", "--upstream-allow-public", ...args];
  const run = cog(["registry", "serve", ...flags], { env });
  const first = { url: (await run.prints(/listening on (\S+)\n/))[1]! };
  const entry = (await bodyOf(origin, "/v1/index/gears")).replace("{", '{ "novel": 1.0,');

  link.tamper = () => "{}";
  expect(await status(first, "/v1/index/gears")).toBe(502);
  link.tamper = (path, body) => (path === blob ? body.reverse() : entry);
  expect(await bodyOf(first, "/v1/index/gears")).toBe(entry);
  expect(await status(first, blob)).toBe(502);

  link.tamper = (_path, body) => body;
  link.requests.length = 0;
  const second = await serve({ data, args });
  const copies = await Promise.all([first, second, first, second].map((one) => textOf(one, blob)));
  expect(new Set(copies)).toEqual(new Set([await textOf(origin, blob)]));
  expect(await bodyOf(second, "/v1/index/GEARS")).toBe(entry);
  expect(await status(second, blob)).toBe(200);
  for (const replica of [first, second]) expect(await status(replica, "/v1/index/none")).toBe(404);
  expect(link.requests.map(({ url }) => url)).toEqual([blob, "/v1/index/none"]);
  expect(link.requests[1]!.headers.authorization).toBe("Bearer for-upstream");

  const folder = scratch();
  await cog(["registry", "export", folder, "--data", data]).succeeds();
  expect(readTree(folder)).toMatchObject({
    "v1/index/gears": expect.stringContaining(entry.slice(0, -1)),
    [blob.slice(1)]: expect.any(String),
  });
});

test("a mirror revalidates, and keeps serving while its upstream fails or hangs", async () => {
  const { origin, link, mirror } = await mirrorDueForRefresh();
  const app = project(mirror).dependency("gears", "1").build();
  await app.cog("install").succeeds();
  expect(app.lockedVersions()).toEqual({ gears: "1.1.0" });
  expect(link.requests[1]!.headers["if-none-match"]).toMatch(/^"[\w-]+"$/);

  link.state = "failing";
  await app.checkout().cog("install", "--locked").succeeds();
  expect(await status(mirror, "/v1/index/clock")).toBe(502);
  expect(await status(mirror, await blobPath(origin, "gears"))).toBe(502);
  link.state = "silent";
  await sleep(1100);
  expect(await status(mirror, "/v1/index/gears")).toBe(200);
});

test("readers that overlap all get the refreshed entry, and a guess at archives starts no refresh", async () => {
  const { link, mirror } = await mirrorDueForRefresh();

  const guess = await fetch(`${mirror.url}/v1/batch/blobs`, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify({ checksums: [], wants: [{ name: "gears", req: "1" }] }),
  });
  expect(await guess.text()).toBe("");
  expect(link.requests).toHaveLength(1);

  const entries = await Promise.all([1, 2, 3].map(() => bodyOf(mirror, "/v1/index/gears")));
  expect(entries.map((entry) => JSON.parse(entry).versions.length)).toEqual([2, 2, 2]);
});

test("a name stays with whoever had it here first, and so do its advisories", async () => {
  const origin = await startRegistry();
  for (const name of ["gears", "unused"]) await origin.package(name).publish();
  const mirror = await startRegistry({ args: ["--upstream", origin.url] });
  await mirror.package("my-clock").dependency("gears", "1").publish();
  await origin.package("My_Clock", "1.9.0").publish();
  await advise(
    origin,
    advisory("VSA-1", "gears"),
    advisory("VSA-2", "My_Clock"),
    advisory("VSA-3", "unused"),
  );

  const app = project(mirror).dependency("my-clock", "1").build();
  await app.cog("install").succeeds();

  expect(app.lockedVersions()).toEqual({ "my-clock": "1.0.0", gears: "1.0.0" });
  expect(JSON.parse(await textOf(mirror, "/v1/index/My_Clock")).name).toBe("my-clock");
  expect(ids(JSON.parse(await textOf(mirror, "/v1/advisories")).advisories)).toEqual(["VSA-1"]);
  await expect(mirror.package("Gears", "2.0.0").publish()).rejects.toThrow("name-mirrored");
});

test("a 304 keeps the copy, and a forged key history is never stored", async () => {
  const origin = await startRegistry();
  for (const name of ["gears", "clock"]) await origin.package(name).publish();
  const link = await relay(origin, { hasLog: false });
  const mirror = await serve({
    ownProcess: true,
    args: ["--upstream", link.url, "--upstream-refresh", "1"],
  });
  const entry = await bodyOf(mirror, "/v1/index/gears");
  await sleep(1100);
  expect(await bodyOf(mirror, "/v1/index/gears")).toBe(entry);
  await expect.poll(() => link.statuses).toEqual([200, 304]);
  expect(mirror.run.output.stderr).not.toContain("cannot get");

  link.tamper = (_path, body) => body.toString().replace('"owner":"maker"', '"owner":"thief"');
  await origin.package("gears", "1.1.0").publish();
  await sleep(1100);
  expect(await bodyOf(mirror, "/v1/index/gears")).toBe(entry);
  await mirror.run.prints(/cannot get gears from the upstream: .*history/, "stderr");
  expect(await bodyOf(mirror, "/v1/index/gears")).toBe(entry);
  expect(await status(mirror, "/v1/index/clock")).toBe(502);
});

test("a mirror follows its upstream's take-down, whether or not it has the archive", async () => {
  const origin = await startRegistry();
  for (const name of ["gears", "clock"]) await origin.package(name).publish();
  const mirror = await serve({ args: ["--upstream", origin.url, "--upstream-refresh", "1"] });
  const [cached, listed] = [await blobPath(mirror, "gears"), await blobPath(mirror, "clock")];
  expect(await status(mirror, cached)).toBe(200);
  const takeDown = (data: string, release: string) =>
    operator("take-down", data, release, "--reason", "malware");
  await takeDown(mirror.data, "gears@1.0.0").fails("is mirrored from the upstream");

  for (const name of ["gears", "clock"])
    await takeDown(origin.server.data, `${name}@1.0.0`).succeeds();
  await expect
    .poll(() => bodyOf(mirror, "/v1/index/gears"), { timeout: 5000 })
    .not.toContain("1.0.0");

  for (const path of [cached, listed]) {
    const reply = await fetch(mirror.url + path);
    const text = await reply.text();
    expect(reply.status).toBe(410);
    expect(text).toContain("malware");
    expect(text).not.toContain(origin.url);
  }
  expect(await operator("check", mirror.data, "--json").json()).toMatchObject({ archives: 0 });
});

test("a mirror with a token starts only if it is private, or is told to be public", async () => {
  const origin = await startRegistry({ args: ["--private"] });
  await origin.package("gears").publish();
  const data = scratch();
  const mirror = (...flags: string[]) =>
    cog(["registry", "serve", "--data", data, "--port", "0", "--upstream", origin.url, ...flags], {
      env: { VERUM_UPSTREAM_TOKEN: origin.token },
    });
  const strangerGets = async (flag: string) =>
    status({ url: (await mirror(flag).prints(/listening on (\S+)\n/))[1]! }, "/v1/index/gears");

  await mirror().fails("error[public-mirror]", "`--private`", "`--upstream-allow-public`");

  expect(readTree(data)).toEqual({});
  expect(await strangerGets("--private")).toBe(401);
  expect(await strangerGets("--upstream-allow-public")).toBe(200);
});
