import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { TEST_KEY } from "../../support/archives.ts";
import { cog } from "../../support/command.ts";
import { serveHttp } from "../../support/http.ts";
import { project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { readTree, scratch, writeTree } from "../../support/scratch.ts";

test("the first login enrols a key, keeps secrets private and sets the default registry", async () => {
  const registry = await startRegistry();
  const token = await registry.server.addUser("alice");
  const home = writeTree(scratch(), { "config.toml": "# mine\n" });

  const { stderr } = await cog(["login", "--registry", `${registry.url}/`], {
    home,
    stdin: `${token}\r\n`,
  }).succeeds();

  expect(stderr).toMatch(/Enrolled[^]*as alice[^]*default registry/);
  expect(stderr).not.toContain(token);
  expect(readFileSync(join(home, "config.toml"), "utf8")).toBe(
    `# mine\n\n[registry]\nindex = "${registry.url}"\n`,
  );
  expect(statSync(join(home, "signing_key")).size).toBe(32);
  for (const file of ["signing_key", "credentials.toml"])
    expect(statSync(join(home, file)).mode & 0o777).toBe(0o600);
});

test("a login to a second registry leaves the default and the first token", async () => {
  const [first, second] = await Promise.all([startRegistry(), startRegistry()]);
  const home = await first.homeOf("alice");

  await cog(["login", "--registry", second.url], {
    home,
    stdin: await second.server.addUser("alice"),
  }).succeeds();

  expect(readTree(home)["config.toml"]).toBe(`[registry]\nindex = "${first.url}"\n`);
  await project(first, "gears").build(home).cog("publish").succeeds();
});

test("a wrong or empty token saves nothing", async () => {
  const { url } = await startRegistry();
  const home = scratch();

  await cog(["login", "--registry", url], { home, stdin: "cog_wrong" }).fails("status 401");
  await cog(["login", "--registry", url], { home, stdin: "\n" }).fails("no token was given");
  await cog(["login", "--registry", url], { home, stdin: "two\nlines" }).fails("not one word");

  expect(readTree(home)).toEqual({});
});

test("on a second machine, login says how to add its key, and it cannot publish yet", async () => {
  const registry = await startRegistry();
  const app = project(registry, "gears").build();

  const { stderr } = await app.run(["login"], { stdin: registry.token }).succeeds();

  expect(stderr).toMatch(/cog key add [0-9a-f]{64}[^]*reset-key maker/);
  await app.cog("publish").fails("is not a key of maker");
});

test("the toolchain's signing.key is used where there is one", async () => {
  const registry = await startRegistry();
  const app = project(registry, "gears").build(
    writeTree(scratch(), { "signing.key": TEST_KEY.exportSeed() }),
  );

  await app.run(["publish"], { env: { VERUM_TOKEN: registry.token } }).succeeds();

  expect(readTree(app.home)).not.toHaveProperty("signing_key");
});

test("VERUM_TOKEN does not go to a registry that only the manifest names", async () => {
  const site = await serveHttp((_request, response) => response.writeHead(404).end());
  const app = project().set("registry", "index", site.url).dependency("gears", "1").build();
  app.configure('[registry]\nindex = "http://127.0.0.1:1"');
  const env = { VERUM_REGISTRY: undefined, VERUM_TOKEN: "cog_secret" };

  await app.run(["install"], { env }).fails("error[unknown-cog]");
  await app.run(["publish"], { env }).fails("not logged in");

  expect(site.requests).not.toEqual([]);
  expect(site.requests.filter(({ headers }) => headers.authorization)).toEqual([]);
});

test("a password in a registry's address is refused and not repeated", async () => {
  const { stderr } = await cog(["login", "--registry", "http://me:hunter2@127.0.0.1:1"]).fails(
    "cannot hold a user, password",
  );

  expect(stderr).not.toContain("hunter2");
});
