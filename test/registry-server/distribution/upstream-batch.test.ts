import { expect, test } from "vitest";
import { parseIndexLines } from "../../../lib/formats/protocol/index.ts";
import { operator } from "../operation/data.ts";
import { project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { relay, textOf } from "./relay.ts";

async function batch({ url }: { url: string }, route: string, body: unknown): Promise<string> {
  const headers = { "content-type": "application/json" };
  const request = { method: "POST", headers, body: JSON.stringify(body) };
  return (await fetch(`${url}/v1/batch/${route}`, request)).text();
}

const firstRelease = async (registry: { url: string }, name: string) =>
  JSON.parse(await textOf(registry, `/v1/index/${name}`)).versions[0];

async function mirrorOfTwoLayers({ ownProcess = false } = {}) {
  const origin = await startRegistry();
  await origin.package("spring").publish();
  await origin.package("gears").dependency("spring", "1").publish();
  const link = await relay(origin, { hasLog: false });
  const mirror = await startRegistry({
    ownProcess,
    args: ["--upstream", link.url, "--log-level", "debug"],
  });
  await mirror.package("clock").dependency("gears", "1").publish();
  return { origin, link, mirror };
}

test("an install through a mirror takes only batches, and a local name wins", async () => {
  const { origin, link, mirror } = await mirrorOfTwoLayers({ ownProcess: true });
  await origin.package("clock", "1.9.0").publish();
  link.tamper = (path, body) =>
    path.includes("/index/") ? JSON.stringify(JSON.parse(body.toString()), null, 2) : body;
  link.requests.length = 0;
  const app = project(mirror).dependency("clock", "1").build();

  await app.cog("install").succeeds();

  expect(app.lockedVersions()).toEqual({ clock: "1.0.0", gears: "1.0.0", spring: "1.0.0" });
  expect(link.requests.map(({ url }) => url)).not.toContain("/v1/index/clock");
  const { stderr } = await mirror.server.run.kill("SIGTERM");
  expect(stderr.match(/(?<="route":")\/v1\/(batch|index|blobs)[^"]*/g)?.sort()).toEqual([
    "/v1/batch/blobs",
    "/v1/batch/blobs",
    "/v1/batch/index",
  ]);
});

test.each(["failing", "silent"] as const)(
  "with a %s upstream, batches hold the copies",
  async (state) => {
    const { origin, link, mirror } = await mirrorOfTwoLayers();
    await origin.package("unseen").publish();
    const [gears, spring] = [
      await firstRelease(mirror, "gears"),
      await firstRelease(mirror, "spring"),
    ];
    await textOf(mirror, `/v1/blobs/${gears.checksum.replace(":", "/")}`);
    link.state = state;

    const [lines, blobs] = await Promise.all([
      batch(mirror, "index", { wants: [{ name: "unseen" }, { name: "clock" }, { name: "gears" }] }),
      batch(mirror, "blobs", { checksums: [spring.checksum, gears.checksum] }),
    ]);

    expect(parseIndexLines(lines).map(({ name }) => name)).toEqual(["clock", "gears"]);
    const plain = await fetch(`${mirror.url}/v1/index/gears`);
    expect(parseIndexLines(lines)[1]!.etag).toBe(plain.headers.get("etag"));
    expect(blobs).toContain(`${spring.checksum} 0\n${gears.checksum} ${gears.size}\n`);
  },
);

test("the upstream cannot bring back in a batch what was taken down here", async () => {
  const { origin, link, mirror } = await mirrorOfTwoLayers();
  const { checksum, size } = await firstRelease(mirror, "clock");
  await origin.package("clock").dependency("gears", "1").publish();
  expect((await firstRelease(origin, "clock")).checksum).toBe(checksum);
  link.tamper = (path, body) => {
    if (path !== "/v1/index/spring") return body;
    const entry = JSON.parse(body.toString());
    Object.assign(entry.versions[0], { checksum, size });
    return JSON.stringify(entry);
  };
  expect((await firstRelease(mirror, "spring")).checksum).toBe(checksum);

  await operator("take-down", mirror.server.data, "clock@1.0.0", "--reason", "leak").succeeds();

  expect(await batch(mirror, "blobs", { checksums: [checksum] })).toBe(`${checksum} 0\n`);
});
