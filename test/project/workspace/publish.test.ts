import { buffer } from "node:stream/consumers";
import { expect, test } from "vitest";
import { serveHttp } from "../../support/http.ts";
import { aCog } from "../../support/manifests.ts";
import { project, projectOf } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { published, workspaceOf } from "./workspace.ts";

const ALL = ["workspace", "publish", "--all"];

function chain() {
  return [
    aCog("api-http").dependency("api-types", { path: "../api-types" }),
    aCog("api-types", "0.3.0").dependency("base", { path: "../base" }, "build_dependencies"),
    aCog("base").dependency("api-http", { path: "../api-http", version: "1" }, "dev_dependencies"),
    aCog("demo").set("cog", "publish", false),
  ];
}

function uploads(stderr: string): string[] {
  return [...stderr.matchAll(/Published (\S+)/g)].map(([, name]) => name!);
}

test("members are published in dependency order, once, and can be installed", async () => {
  const registry = await startRegistry();
  const app = projectOf(workspaceOf(chain()), registry, await registry.makersHome());

  await app.cog(...ALL, "--dry-run").succeeds();
  expect(await published(registry, "base")).toEqual([]);
  const first = await app.cog(...ALL).succeeds();
  const second = await app.cog(...ALL).succeeds();

  expect(uploads(first.stderr)).toEqual(["base", "api-types", "api-http"]);
  expect(uploads(second.stderr)).toEqual([]);
  const user = project(registry).dependency("api-http", "1").build();
  await user.cog("install").succeeds();
  expect(user.lockedVersions()).toEqual({
    "api-http": "1.0.0",
    "api-types": "0.3.0",
    base: "1.0.0",
  });
  app.write({ "cogs/base/src/lib.vr": "// changed\n" });
  await app.cog(...ALL).fails("error[version-exists]", /`base 1.0.0`.* different content/);
});

test("--filter publishes only the members that it matches", async () => {
  const registry = await startRegistry();
  const app = projectOf(
    workspaceOf([...chain(), aCog("other")]),
    registry,
    await registry.makersHome(),
  );
  const filtered = (glob: string) => app.cog("workspace", "publish", "--filter", glob);

  await filtered("api-*").fails("publish the member `base` too");
  await filtered("web-*").fails("no member's name matches `web-*`");
  expect((await app.cog("workspace", "publish").finished).code).toBe(2);
  await app.run(["publish"], { cwd: "cogs/base" }).succeeds();

  expect(uploads((await filtered("API_*").succeeds()).stderr)).toEqual(["api-types", "api-http"]);
});

test("every problem of every member is reported at once, and nothing is uploaded", async () => {
  const registry = await startRegistry();
  for (const name of ["theirs", "Spelt", "oil", "gone"]) await registry.package(name).publish();
  await registry.package("oil", "2.0.0").publish();
  await registry.package("pump").dependency("oil", "1").publish();
  await registry.yank("gone", "1.0.0");
  const members = [
    aCog("fine"),
    aCog("theirs", "2.0.0"),
    aCog("spelt", "2.0.0"),
    aCog("loose")
      .dependency("g", { git: "../g.git" })
      .dependency("i", { ipfs: "bafkqaaa" })
      .dependency("far", { path: "../../far" }),
    aCog("bystander").dependency("loose", { path: "../loose" }),
    aCog("stale").dependency("fine", { path: "../fine", version: "2" }),
    aCog("needs-oil").dependency("oil", "2"),
    aCog("clash").dependency("pump", "1").dependency("needs-oil", { path: "../needs-oil" }),
    aCog("featured").dependency("fine", { path: "../fine", features: ["turbo"] }),
    aCog("maybe").dependency("gone", { version: "1", optional: true }),
    aCog("hen").dependency("egg", { path: "../egg" }),
    aCog("egg").dependency("hen", { path: "../hen" }),
    aCog("patched").dependency("far", "1"),
  ];
  const tree = workspaceOf(members, '[patch]\nfar = { path = "far" }\n');
  const app = projectOf(
    { ...tree, ...aCog("far").tree("far") },
    registry,
    await registry.homeOf("alice"),
  );

  const { stderr } = await app
    .cog(...ALL)
    .fails(
      /`theirs 2.0.0`: alice is not an owner/,
      /`spelt 2.0.0`: the name is published as `Spelt`/,
      /`g` .* has `git` but no `version`/,
      /`i` .* has `ipfs` but no `version`/,
      /`far` .* has `path` but no `version`/,
      "it needs `fine` 2, but that member is at 1.0.0",
      /`clash 1.0.0`: cannot choose .*`oil`/,
      /`featured 1.0.0`[^]*turbo/,
      /`maybe 1.0.0`: no published, unyanked version of `gone`/,
      "egg -> hen -> egg",
      /`patched 1.0.0`: there is no cog named `far`/,
    );

  expect(stderr).not.toContain("`bystander 1.0.0`");
  expect(await published(registry, "fine", "needs-oil")).toEqual([]);
});

test("a member that names a registry of its own is not sent to the workspace's", async () => {
  const registry = await startRegistry();
  const secret = aCog("secret").set("registry", "index", "http://127.0.0.1:2");
  const app = projectOf(workspaceOf([secret]), registry, await registry.makersHome());
  app.edit("verum.toml", /$/, `[registry]\nindex = "${registry.url}"\n`);

  await app.run(ALL, { env: { VERUM_REGISTRY: undefined } }).fails("error[other-registry]");
});

test("a run survives a lost reply, and one that is killed can be finished", async () => {
  const registry = await startRegistry();
  const app = projectOf(workspaceOf(chain()), registry, await registry.makersHome());
  let posts = 0;
  const relay = await serveHttp(async (request, response) => {
    const isUpload = request.url === "/v1/publish";
    const reply = await fetch(registry.url + request.url, {
      method: request.method!,
      headers: request.headers as Record<string, string>,
      body: request.method === "POST" ? await buffer(request) : null,
    });
    if (isUpload && ++posts === 1) return response.destroy();
    if (isUpload && posts === 3) return run.kill();
    return response.writeHead(reply.status).end(await reply.text());
  });
  const run = app.run(ALL, { env: { VERUM_REGISTRY: relay.url, VERUM_TOKEN: registry.token } });
  await run.finished;
  expect(await published(registry, "base", "api-types", "api-http")).toEqual(["base", "api-types"]);

  const { stderr } = await app.cog(...ALL).succeeds();

  expect(uploads(stderr)).toEqual(["api-http"]);
});
