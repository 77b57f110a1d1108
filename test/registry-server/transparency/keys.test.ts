// The operator's procedures in `docs/operating/log.md`.

import { generateKeyPairSync } from "node:crypto";
import { copyFileSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { cog } from "../../support/command.ts";
import { address } from "../../support/http.ts";
import { exportOf, logKeyOf, restoredCopy, useMirrors } from "../../support/log.ts";
import { project } from "../../support/project.ts";
import { Registry, startRegistry } from "../../support/registry.ts";
import { readTree, scratch } from "../../support/scratch.ts";
import { serve } from "../../support/server.ts";
import { backUp, operator } from "../operation/data.ts";

const logKey = (data: string, ...args: string[]) => operator("log-key", data, ...args);
const newKey = async (data: string, ...args: string[]) =>
  (await logKey(data, ...args).succeeds()).stdout.trim();

async function installed(args: string[] = []) {
  const registry = await startRegistry({ args });
  await registry.package("gears").publish();
  const main = await address(registry);
  const app = project(main).dependency("gears", "1").build();
  await app.cog("install").succeeds();
  return { registry, main, app, data: registry.server.data };
}

test("with the key in a file, neither the database nor a backup can sign", async () => {
  const file = join(scratch(), "log.key");
  const { registry, data } = await installed(["--log-key", file]);
  const seed = readFileSync(file, "utf8").trim();

  expect(statSync(file).mode & 0o777).toBe(0o600);
  expect(await newKey(data, "show")).toBe(await logKeyOf(registry));
  for (const folder of [data, await backUp(data)])
    expect(Object.values(readTree(folder)).join()).not.toContain(seed);
  await operator("serve", data, "--port", "0").fails("error[no-log-key]", "none was given");
  await operator("export", data, scratch()).fails("error[no-log-key]");
  await operator("take-down", data, "gears@1.0.0", "--reason", "needs no key").succeeds();
  await project(registry).build().cog("log", "verify").succeeds();

  const saved = join(scratch(), "saved.key");
  writeFileSync(saved, Buffer.from(`\uFEFF${seed.toUpperCase()}\r\n`, "utf16le"));
  await cog(["registry", "export", scratch(), "--data", data], {
    env: { VERUM_REGISTRY_LOG_KEY: saved },
  }).succeeds();
  writeFileSync(saved, `${seed}0`);
  const { stderr } = await operator("export", data, scratch(), "--log-key", saved).fails(
    "error[invalid-key]",
  );
  expect(stderr).not.toContain(seed);
});

test("clients follow rotations by themselves, and the old key then proves nothing new", async () => {
  const { registry, main, app, data } = await installed();
  const [oldKey, oldLock, mirror] = [
    await logKeyOf(registry),
    app.checkout(),
    await exportOf(registry),
  ];
  const thief = await restoredCopy(registry);
  await newKey(data, "rotate");
  await registry.package("gears", "1.1.0").publish();
  const key = await newKey(data, "rotate");

  expect((await app.cog("update").succeeds()).stderr).toContain(
    `Pinned a new key for the log of ${main.url}: ${key}`,
  );
  await oldLock.cog("install", "--locked").succeeds();
  await useMirrors(app.checkout(), [], `log-key = "${oldKey}"`).cog("update").succeeds();

  for (const version of ["1.2.0", "1.3.0"]) await thief.package("gears", version).publish();
  main.target = thief;
  await app.cog("update").fails("serves only locked versions");
  main.target = undefined;
  await useMirrors(app, [thief]).cog("update").fails("serves only locked versions");
  await oldLock.cog("cache", "clean").succeeds();
  await useMirrors(oldLock, [mirror]).cog("install", "--locked").succeeds();
});

test("a rotation moves the key from the database to a file, and from file to file", async () => {
  const { registry, main, app, data } = await installed();
  const [first, second] = [join(scratch(), "first.pem"), join(scratch(), "second.key")];
  writeFileSync(
    first,
    generateKeyPairSync("ed25519").privateKey.export({ format: "pem", type: "pkcs8" }),
  );
  await operator("serve", data, "--log-key", first).fails(
    "does not hold the key",
    "log-key rotate --to FILE",
  );

  await newKey(data, "rotate", "--to", first);
  expect((await fetch(`${registry.url}/v1/index/gears`)).status).toBe(503);
  await registry.server.stop();
  main.target = await serve({ data, args: ["--log-key", first] });
  await logKey(data, "rotate", "--log-key", first).fails("`--to FILE`");
  await logKey(data, "rotate", "--log-key", first, "--to", first).fails("has used already");
  const key = await newKey(data, "rotate", "--log-key", first, "--to", second);
  copyFileSync(second, first);

  await app.cog("update").succeeds();
  expect(app.read("Verum.lock")).toContain(key);
});

test("after a lost key, the operator resets and each user accepts", async () => {
  const file = join(scratch(), "log.key");
  const { registry, main, app, data } = await installed(["--log-key", file]);
  const [oldKey, otherProject] = [await logKeyOf(registry), app.checkout({ home: app.home })];
  await registry.server.stop();
  rmSync(file);
  await operator("serve", data, "--log-key", file).fails("there is no file", "log-key reset");

  const key = await newKey(data, "reset", "--to", file);
  main.target = await serve({ data, args: ["--log-key", file] });

  await app.cog("update").fails("error[log-key-changed]", "cog log accept KEY");
  await app.cog("log", "accept", oldKey).fails("is not signed by that key");
  expect((await app.cog("log", "accept", key).succeeds()).stderr).toContain(
    "still has all that this home had seen",
  );
  await app.checkout().cog("install", "--locked").succeeds();
  await otherProject.cog("update").succeeds();
  expect(otherProject.read("Verum.lock")).toBe(app.read("Verum.lock"));
});

test("a backup carries the log, and one that is older takes a reset", async () => {
  const { registry, main, app } = await installed();
  const backup = await backUp(registry.server.data);
  main.target = await restoredCopy(registry);
  await app.cog("log", "verify").succeeds();
  main.target = registry;
  await registry.package("gears", "1.1.0").publish();
  await app.cog("info", "gears").succeeds();

  const data = scratch();
  expect((await operator("restore", data, backup).succeeds()).stderr).toContain("log-key reset");
  const key = await newKey(data, "reset");
  const restored = new Registry(await serve({ data }), registry.token);
  await restored.package("gears", "1.2.0").publish();
  main.target = restored;

  await app.cog("update").fails("error[log-key-changed]");
  expect((await app.cog("log", "accept", key).succeeds()).stderr).toContain(
    "it lacks part of what this home had seen",
  );
  await app.cog("update").succeeds();
  expect(app.lockedVersions()).toEqual({ gears: "1.2.0" });
});
