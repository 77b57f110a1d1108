import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ifExists } from "../../lib/base/files/index.ts";
import { GitRepository } from "../support/git.ts";
import { serveHttp } from "../support/http.ts";
import { aCog } from "../support/manifests.ts";
import { project } from "../support/project.ts";
import { writeTree } from "../support/scratch.ts";

test("a private repository fails without a prompt, and opens to the credential helper", async () => {
  const repo = new GitRepository(aCog("gears").tree());
  repo.git(["update-server-info"]);
  const site = await serveHttp(({ url, headers }, response) => {
    if (headers.authorization !== `Basic ${btoa("me:hunter2")}`)
      return response.writeHead(401, { "www-authenticate": "Basic" }).end();
    const file = ifExists(() => readFileSync(join(repo.folder, url!.split("?")[0]!)));
    return response.writeHead(file ? 200 : 404).end(file);
  });
  const app = project()
    .dependency("gears", { git: `${site.url}/.git` })
    .build();
  await app.cog("install").fails("terminal prompts disabled");

  writeTree(app.home, {
    ".gitconfig": "[credential]\nhelper = store\n",
    ".git-credentials": `${site.url.replace("//", "//me:hunter2@")}\n`,
  });
  await app.cog("install").succeeds();

  expect(app.links()).toEqual(["gears"]);
});

test("add does not repeat a password", async () => {
  const app = project().build();
  const run = app.cog("add", "gears", "--git", "https://me:hunter2@127.0.0.1:1/gears");
  expect((await run.fails("password")).stderr).not.toContain("hunter2");
});

test("the cache keeps a tag and its commit, and serves them offline", async () => {
  const repo = new GitRepository(aCog("gears").tree());
  repo.git(["tag", "--annotate", "--message=one", "v1"]);
  const builder = project().dependency("gears", { git: repo.url, tag: "v1" });
  const app = builder.build();
  await app.cog("install", "--offline").fails("the network is off");
  await app.cog("install").succeeds();

  await builder.build(app.home).cog("install", "--offline").succeeds();

  const caches = join(app.home, "cache/cog-v1/git");
  const kept = readdirSync(join(caches, readdirSync(caches)[0]!, "repository.git/refs/kept"));
  expect(kept.sort()).toEqual([repo.head(), repo.git(["rev-parse", "v1"])].sort());
});
