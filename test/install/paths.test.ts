// Whichever way an install finds its cogs, it must reach the verdict of one that starts from nothing.

import { cpSync, existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { removeTree } from "../../lib/base/files/index.ts";
import { settings, TIMEOUT_MS } from "../fuzz/support.ts";
import { entryOf, overwrite } from "../store/support.ts";
import { TEST_KEY } from "../support/archives.ts";
import type { RunOptions } from "../support/command.ts";
import { type App, project } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";
import { scratch } from "../support/scratch.ts";
import { afterReboot } from "./support.ts";

type Edit = (app: App) => void;

const ZEROS = "0".repeat(64);

/** Changes the first match, which in a lock is in the entry of `gears`. An earlier edit may have removed it. */
const replace =
  (path: string, from: string | RegExp, to: string): Edit =>
  (app) =>
    app.write({ [path]: app.read(path).replace(from, to) });

async function world() {
  const [registry, other] = await Promise.all([startRegistry(), startRegistry()]);
  await registry.package("spring").publish();
  await registry.package("lever").publish();
  await registry.package("gears").dependency("spring", "1").publish();
  await other.package("gears").file("src/lib.vr", "// another registry's\n").publish();
  const origin = project(registry)
    .dependency("gears", "1")
    .dependency("lever", { version: "1", optional: true })
    .build();
  await origin.cog("install").succeeds();
  const elsewhere = project(other).dependency("gears", "1").build(origin.home);
  await elsewhere.cog("install").succeeds();
  const vendored = origin.checkout();
  await vendored.cog("vendor").succeeds();
  await registry.package("gears", "1.1.0").publish();

  const [ours, theirs] = [origin.lock().gears!, elsewhere.lock().gears!];
  const lock = (from: string | RegExp, to: string) => replace("Verum.lock", from, to);
  const manifest = (from: string, to: string) => replace("verum.toml", from, to);
  const trust =
    (...rules: string[]): Edit =>
    (app) =>
      app.configure(`[trust]\n${rules.join("\n")}`);
  const hex = (digest = "") => new RegExp(digest.slice("sha256:".length), "g");
  const locks: Record<string, Edit> = {
    "made-up identity": lock(/^publisher = .*/m, '$&\nidentity = "github.com/maker"'),
    "other publisher": lock('"maker"', '"other"'),
    "other signer": lock(TEST_KEY.publicKey, "1".repeat(64)),
    "other content": lock(hex(ours.content), ZEROS),
    "unknown checksum": lock(hex(ours.checksum), ZEROS),
    "another registry's digests": (app) => {
      for (const key of ["checksum", "content"])
        lock(hex(ours[key]), theirs[key]!.slice("sha256:".length))(app);
    },
    "other version": lock(/(?<=name = "gears"\nversion = )"1.0.0"/, '"1.1.0"'),
    "unknown version": lock(/(?<=name = "gears"\nversion = )"1.0.0"/, '"2.0.0"'),
    "other history root": lock(/(?<=history-root = "sha256:)\w+/, ZEROS),
    "other history head": lock(/(?<=history-head = "0:sha256:)\w+/, ZEROS),
    "no history": lock(/history-root.*\nhistory-head.*\n/, ""),
    "lost entry": lock(/\[\[cog\]\]\nname = "spring"\n(?:.+\n)*\n/, ""),
    "disabled cog's publisher": lock(
      /(?<=name = "lever"\n(?:.+\n)*publisher = )"maker"/,
      '"other"',
    ),
  };
  const manifests: Record<string, Edit> = {
    "newer requirement": manifest('gears = "1"', 'gears = "1.1"'),
    "impossible requirement": manifest('gears = "1"', 'gears = "3"'),
    "dropped dependency": manifest('gears = "1"', ""),
    "enabled dependency": manifest("optional = true", "optional = false"),
  };
  const configs: Record<string, Edit> = {
    verified: trust('"127.0.0.1" = "verified"'),
    "pinned key": trust(`"127.0.0.1" = { level = "verified", keys = ["${TEST_KEY.publicKey}"] }`),
    "blocked key": trust(`"mallory" = { level = "blocked", keys = ["${TEST_KEY.publicKey}"] }`),
    "blocked identity": trust('"github.com/maker" = "blocked"'),
    "allow-list": trust('"*" = "blocked"'),
    trusted: trust('"127.0.0.1" = "trusted"'),
  };
  const inEntry = (app: App, path: string) => join(entryOf(app, "gears"), path);
  const stores: Record<string, Edit> = {
    "no cache": (app) => removeTree(join(app.home, "cache")),
    "no receipts and no cache": (app) => {
      rmSync(inEntry(app, "receipts"));
      removeTree(join(app.home, "cache/cog-v1/index"));
    },
    "damaged receipts": (app) =>
      overwrite(
        inEntry(app, "receipts"),
        readFileSync(inEntry(app, "receipts"), "utf8").replace('"maker"', '"other"'),
      ),
    "lost entry": (app) => removeTree(entryOf(app, "spring")),
    "empty record": (app) => overwrite(inEntry(app, "entry.json"), ""),
    "empty file": (app) => overwrite(inEntry(app, "tree/src/lib.vr"), ""),
    "no compiler's cache": (app) => removeTree(join(app.home, ".cache")),
  };
  return { origin, vendored, edits: { locks, manifests, configs, stores } };
}

function copyOf(home: string): string {
  const copy = scratch();
  cpSync(home, copy, { recursive: true });
  return copy;
}

/** All that a user could tell apart, but for where the cogs were found. */
async function verdictOf(app: App, flags: string[], env?: RunOptions["env"]) {
  const { code, stderr } = await app.run(["install", ...flags], { env }).finished;
  const said = stderr
    .replaceAll(app.folder, "")
    .split("\n")
    .filter((line) => /^(?:error|warning)/.test(line) && !line.includes("cog vendor"));
  const files = app.links().map((name) => `target/cogs/${name}/src/lib.vr`);
  const cache = join(app.home, ".cache/verum/cogs");
  const installed = code === 0 && {
    files: files.map((path) => app.read(path)),
    cached: app.links().filter((name) => existsSync(cache) && readdirSync(cache).includes(name)),
  };
  return { code, said, installed, lock: app.read("Verum.lock") };
}

test(
  "cold, warm, vendored and cached installs agree after any edits",
  { timeout: 3 * TIMEOUT_MS },
  async () => {
    const { origin, vendored, edits } = await world();
    const anyOf = (table: Record<string, Edit>) =>
      fc.option(fc.constantFrom(...Object.keys(table)), { freq: 2 });
    const rounds = fc.record({
      locks: anyOf(edits.locks),
      manifests: fc.option(anyOf(edits.manifests), { freq: 2 }),
      configs: anyOf(edits.configs),
      stores: anyOf(edits.stores),
      isLocked: fc.boolean(),
    });
    const usual = { locks: null, manifests: null, configs: null, stores: null, isLocked: true };
    const examples = [
      { ...usual, locks: "made-up identity", configs: "verified", stores: "no cache" },
      { ...usual, locks: "other publisher", stores: "no cache" },
      { ...usual, locks: "another registry's digests" },
      { ...usual, stores: "empty file" },
    ];
    const codes = new Set<number | null>();

    const property = fc.asyncProperty(rounds, async (round) => {
      const flags = round.isLocked ? ["--locked"] : [];
      const edited = (app: App, ...kinds: (keyof typeof edits)[]) => {
        for (const kind of kinds) edits[kind][round[kind] ?? ""]?.(app);
        return app;
      };
      const fresh = (app: App) => edited(app.checkout(), "locks", "manifests", "configs");
      const cached = origin.checkout({ home: copyOf(origin.home) });
      await cached.cog("install", ...flags).succeeds();
      edited(cached, "locks", "manifests", "configs", "stores");
      const warm = cached.checkout({ home: copyOf(cached.home) });

      const [cold, ...others] = await Promise.all([
        verdictOf(fresh(origin), flags),
        verdictOf(warm, flags),
        verdictOf(fresh(vendored), flags),
        verdictOf(cached, flags, round.stores === "empty file" ? afterReboot() : {}),
      ]);

      expect(others).toEqual([cold, cold, cold]);
      codes.add(cold.code);
    });
    await fc.assert(property, {
      ...settings(14),
      examples: examples.map((example) => [example]),
      endOnFailure: true,
    });
    expect(codes).toEqual(new Set([0, 1]));
  },
);
