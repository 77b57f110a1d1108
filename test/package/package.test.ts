import { execFileSync } from "node:child_process";
import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { removeTree } from "../../lib/base/files/index.ts";
import { writeTree } from "../support/scratch.ts";
import {
  awkwardFolder,
  CHECKOUT,
  makeFolder,
  npm,
  prebuiltDriver,
  readJson,
  User,
} from "./support.ts";

const NODES = { 20: "20.20.2", 22: "22.23.3", 24: "24.9.0", 26: "26.15.1" };
const MAJORS = [20, 22, 24, 26] as const;
// This installs the commit that is checked out, not the working tree.
const GIT_URL = `git+${pathToFileURL(CHECKOUT).href}#${execFileSync("git", ["rev-parse", "HEAD"], { cwd: CHECKOUT, encoding: "utf8" }).trim()}`;

let base: string;
let tarball: string;
let prebuilt: Record<string, string>;

const nodeOf = (major: number) => join(base, `nodes/node_modules/node${major}/bin/node`);
const newProject = (name: string) =>
  writeTree(join(base, name), { "package.json": '{"type":"module"}' });

beforeAll(async () => {
  base = awkwardFolder();
  prebuilt = prebuiltDriver(makeFolder(base, "prebuilt"));
  // These are the packages from which the npm package `node` takes its binary.
  const nodes = MAJORS.map(
    (major) => `node${major}@npm:node-linux-${process.arch}@${NODES[major]}`,
  );
  await npm(CHECKOUT, ["pack", "--pack-destination", base]);
  await npm(newProject("nodes"), ["install", "--no-bin-links", ...nodes]);
  tarball = join(
    base,
    readdirSync(base).find((name) => name.endsWith(".tgz"))!,
  );
});

afterAll(() => removeTree(base));

async function runsTheMainJob(user: User, major: number): Promise<void> {
  expect(await user.shell("node --version")).toMatch(`v${major}.`);
  expect(await user.shell("id -u")).not.toBe("0\n");
  const stop = await user.serve("dépôt central");
  const source = await user.shell(`
    cog registry user add zoe --data "dépôt central" | cog login
    mkdir "mes créations" && cd "mes créations"
    cog init gears --lib && echo "// à bientôt" >>gears/src/lib.vr && (cd gears && cog publish)
    cog init app && cd app && cog add gears
    rm -r target && VERUM_HOME="$HOME/autre maison" cog install --locked
    cat target/cogs/gears/src/lib.vr
    cog search gears`);
  expect(source).toMatch(/à bientôt\n[^]*gears +0\.1\.0/);
  expect(await stop()).not.toMatch(/warning|error/i);
  await user.shell('cog registry check --data "dépôt central"');
}

describe.each(["npm pack", "a git URL"])("installed in a project from %s", (source) => {
  let project: string;

  beforeAll(async () => {
    project = newProject(`de ${source}`);
    const { devDependencies: tools } = readJson(join(CHECKOUT, "package.json"));
    const driver = readJson(join(CHECKOUT, "node_modules/better-sqlite3/package.json"));
    // The SQLite driver is pinned to the version of the prebuilt binary.
    const overrides = { "better-sqlite3": driver.version };
    writeTree(project, { "package.json": JSON.stringify({ type: "module", overrides }) });
    const types = ["typescript", "@types/node"].map((name) => `${name}@${tools[name]}`);
    await npm(project, ["install", source === "npm pack" ? tarball : GIT_URL, ...types], prebuilt);
    cpSync(join(CHECKOUT, "fixtures/consumer"), project, { recursive: true });
  });

  // The driver is built for one Node, so the others must fall back on their own SQLite.
  test.each(MAJORS)("it runs the main job on Node %i", async (major) => {
    await runsTheMainJob(new User(base, nodeOf(major), join(project, "node_modules/.bin")), major);
  });

  test("its exports work from strict TypeScript on each Node", async () => {
    await npm(project, ["exec", "--call", "tsc >&2"]);
    for (const major of MAJORS) {
      const printed = await new User(base, nodeOf(major)).shell('node "$1"', `${project}/main.js`);
      expect(JSON.parse(printed)).toEqual({
        version: "1.4.0",
        signedByKey: true,
        refusal: "invalid-archive",
        status: 200,
      });
    }
  });

  test("the licences of the bundled packages come with it", () => {
    const text = readFileSync(join(project, "node_modules/verum-cog/dist/LICENSES.txt"), "utf8");
    for (const name of ["commander", "fastify", "find-my-way"]) {
      const licence = readFileSync(join(CHECKOUT, "node_modules", name, "LICENSE"), "utf8");
      expect(text).toContain(licence.trim());
    }
  });
});

describe("installed globally with no compiled driver", () => {
  let bin: string;

  beforeAll(async () => {
    const prefix = makeFolder(base, "préfixe global");
    await npm(base, ["install", "--global", "--prefix", prefix, "--ignore-scripts", tarball]);
    bin = join(prefix, "bin");
  });

  test.each([24, 26])("it runs the main job on Node %i", async (major) => {
    await runsTheMainJob(new User(base, nodeOf(major), bin), major);
  });

  test("on Node 20 the client works, and a registry says what it needs", async () => {
    const user = new User(base, nodeOf(20), bin);
    const script =
      "cog init gears --lib; cog init app; cd app; cog add --path ../gears; ls target/cogs";
    expect(await user.shell(script)).toBe("gears\n");
    await expect(user.serve("data")).rejects.toThrow(/missing-sqlite.*Node 22\.16/);
  });
});

test("a global install from a git URL, which npm cannot build, says what to do instead", async () => {
  const args = ["install", "--global", "--prefix", makeFolder(base, "git global"), GIT_URL];
  await expect(npm(base, args, prebuilt)).rejects.toThrow("npm pack GIT_URL");
});
