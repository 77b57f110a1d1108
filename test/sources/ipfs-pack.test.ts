import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { CarBufferReader } from "@ipld/car/buffer-reader";
import { expect, test } from "vitest";
import { NO_REGISTRY } from "../support/command.ts";
import { Dag, gateway, wantingGears } from "../support/gateway.ts";
import { aCog } from "../support/manifests.ts";
import { projectOf } from "../support/project.ts";

test("pack --car prints the CID of a CAR that installs, in chunks of 256 KiB", async () => {
  const source = randomBytes(600_000).toString("hex");
  const gears = projectOf(aCog("gears").file("src/lib.vr", source).tree());

  const cid = (await gears.cog("pack", "--car").succeeds()).stdout.trim();

  const packed = (ending: string) =>
    readFileSync(join(gears.folder, `target/package/gears-1.0.0.${ending}`));
  const car = CarBufferReader.fromBytes(packed("car"));
  expect(car.getRoots().map(String)).toEqual([cid]);
  expect(car.blocks()[0]!.bytes.length).toBe(262_144);
  const options = { profile: "unixfs-v0-2015", cidVersion: 1, rawLeaves: true } as const;
  expect((await new Dag().file(packed("cog"), options)).toString()).toBe(cid);
  const app = wantingGears(cid, await gateway(packed("car")));
  await app.cog("install").succeeds();
  expect(app.read("target/cogs/gears/src/lib.vr")).toBe(source);
});

test("--out names the CAR, gives the same CID again, and replaces nothing else", async () => {
  const gears = projectOf(aCog("gears").tree());
  const pack = () => gears.cog("pack", "--car", "--out", "gears.car", "--json").json();

  const first = await pack();

  expect(first.car).toBe(join(gears.folder, "gears.car"));
  expect(CarBufferReader.fromBytes(readFileSync(first.car)).getRoots().join()).toBe(first.cid);
  expect(await pack()).toEqual(first);
  await gears.cog("pack", "--car", "--out", "verum.toml").fails("must name a `.car` file");
});

test("pack takes --registry", async () => {
  const gears = projectOf(aCog("gears").tree());
  await gears.cog("pack", "--registry", NO_REGISTRY).succeeds();
  await gears.cog("pack", "--registry", "nowhere").fails("nowhere");
});
