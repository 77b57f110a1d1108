import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { sha256Hex } from "../../../lib/formats/signing/index.ts";
import { textOf } from "../distribution/relay.ts";
import { NO_REGISTRY } from "../../support/command.ts";
import { project } from "../../support/project.ts";
import { Registry } from "../../support/registry.ts";
import { readTree, scratch } from "../../support/scratch.ts";
import { serve } from "../../support/server.ts";
import { backUp, deprecate, operator } from "./data.ts";

// All samples are of one registry, which also mirrors `spring`.
const FORMATS = join(import.meta.dirname, "../../../fixtures/formats");
const [SAMPLE, BACKUP] = [join(FORMATS, "registry-v3"), join(FORMATS, "backup-v1")];
const expected = JSON.parse(readFileSync(join(SAMPLE, "expected.json"), "utf8"));

const rowsOf = (text = "") =>
  text
    .split("\n")
    .slice(0, -1)
    .map((line) => JSON.parse(line));

const copyOf = (sample: string) => async (data: string) =>
  cpSync(join(FORMATS, sample, "data"), data, { recursive: true });

test.each([
  ["data folder of schema 3", copyOf("registry-v3")],
  ["data folder of schema 4", copyOf("registry-v4")],
  ["data folder of schema 5", copyOf("registry-v5")],
  ["data folder of schema 6", copyOf("registry-v6")],
  ["data folder of schema 7", copyOf("registry-v7")],
  ["backup", (data: string) => operator("restore", data, BACKUP).succeeds()],
])("the sample %s opens whole, and serves installs and publishes", async (_name, fill) => {
  const data = scratch();
  await fill(data);

  await operator("check", data).succeeds();
  const today = readTree(await backUp(data));
  for (const [path, text] of Object.entries(readTree(BACKUP))) {
    // Migrations add to what search knows.
    if (path === "tables/search_terms.jsonl")
      expect(rowsOf(today[path])).toEqual(expect.arrayContaining(rowsOf(text)));
    else if (path.startsWith("tables/"))
      expect(rowsOf(today[path]), path).toMatchObject(rowsOf(text));
    else if (path.startsWith("blobs/")) expect(today[path], path).toBe(text);
  }
  const server = await serve({ data, args: ["--upstream", NO_REGISTRY] });
  for (const [path, reply] of Object.entries<object>(expected.replies))
    expect(JSON.parse(await textOf(server, path)), path).toMatchObject(reply);
  expect(await textOf(server, "/cogs/gears")).toContain("Teeth that turn");
  expect(JSON.parse(await textOf(server, "/v1/search?q=teeth")).cogs).toMatchObject([
    { name: "gears", version: "1.0.0" },
  ]);
  const app = project(server).dependency("clock", "1").build();
  await app.cog("install").succeeds();
  expect(app.lockedVersions()).toEqual({ clock: "1.0.0", gears: "1.0.0", spring: "1.0.0" });
  await app.cog("log", "verify").succeeds();
  // The stored APIs took `lib.vr` for the root, so the page and the gate read the archive again.
  expect(await textOf(server, "/cogs/clock/1.0.0/api")).toContain("module lib");
  const registry = new Registry(server, expected.token);
  const moved = registry.package("clock", "1.0.1").file("src/mod.vr", "");
  delete moved.files["src/lib.vr"];
  await expect(moved.publish()).rejects.toThrow("breaking-change");
  await registry.package("clock", "2.0.0").publish();
  await deprecate(registry, "clock", "use 2", "1");
  expect(JSON.parse(await textOf(server, "/v1/index/clock")).versions[0].deprecated).toBe("use 2");
});

test("the sample home and lock still pin the log of the sample of schema 6", async () => {
  const [data, sample] = [scratch(), join(FORMATS, "log-state-v1")];
  await copyOf("registry-v6")(data);
  const server = await serve({ data, args: ["--upstream", NO_REGISTRY] });
  const lock = readFileSync(join(FORMATS, "lock-v3/Verum.lock"), "utf8").replaceAll(
    NO_REGISTRY,
    server.url,
  );
  const app = project(server).dependency("gears", "1").build();
  app.write({ "Verum.lock": lock });
  cpSync(sample, join(app.home, "logs/cog-v1", sha256Hex(server.url).slice(0, 32)), {
    recursive: true,
  });
  await new Registry(server, expected.token).yank("gears", "1.0.0");

  await app.cog("install").succeeds();

  expect(app.read("Verum.lock")).toBe(lock);
  expect((await app.cog("log", "watch", "gears").succeeds()).stdout).toMatch(
    /^gears: yank 1.0.0 [^\n]+\n$/,
  );
  await operator("log-key", data, "reset").succeeds();
  await app.cog("audit").fails("key.json pins");
});
