import { execFileSync } from "node:child_process";
import { chmodSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect, test } from "vitest";
import { TEST_KEY } from "../../support/archives.ts";
import { cog } from "../../support/command.ts";
import { GitRepository } from "../../support/git.ts";
import { aCog } from "../../support/manifests.ts";
import { App, project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { readTree, scratch, writeTree } from "../../support/scratch.ts";
import { ask, FAR_HOST, listen, type Listener, startProxy } from "./support.ts";

const FAR = { url: `http://${FAR_HOST}` };
const tokensAt = ({ requests }: Listener) => requests.map(({ headers }) => headers.authorization);

test("a token follows a redirect within its origin, but not to another, nor back from there", async () => {
  const other: Listener = await listen((_, response) =>
    response.writeHead(302, { location: `${home.url}/end` }).end(),
  );
  const home = await listen(({ url }, response) => {
    const location = { "/": "/near", "/near": other.url }[url!];
    response.writeHead(location ? 307 : 200, location ? { location } : {}).end();
  });

  expect(await ask({ url: home.url, token: "t" })).toBe("200");
  expect(tokensAt(home)).toEqual(["Bearer t", "Bearer t", undefined]);
  await expect(ask({ url: home.url, token: "t", method: "POST" })).rejects.toThrow("a write to");
  expect(tokensAt(other)).toEqual([undefined]);
});

test("over plain HTTP beyond loopback, reads go without the token and writes are refused", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const proxy = await startProxy(registry);
  const env = { HTTP_PROXY: proxy.url, VERUM_TOKEN: registry.token };
  const app = project(FAR).dependency("gears", "1").build();

  await app.run(["install"], { env }).succeeds();
  await app.run(["publish"], { env }).fails("error[plain-http]", "--allow-http");
  await app.run(["login"], { env, stdin: registry.token }).fails("error[plain-http]");

  expect(new Set(tokensAt(proxy))).toEqual(new Set([undefined]));
  app.configure(`[registries]\nlan = "${FAR.url}/"\n[http]\nallow-http = ["lan"]`);
  expect(await app.run(["whoami", "--json"], { env }).json()).toMatchObject({ user: "maker" });
  await app.run(["whoami", "--registry", `${FAR.url}:81`], { env }).fails("error[plain-http]");
});

test("a private registry says why the token was held back, until a login allows it", async () => {
  const registry = await startRegistry({ args: ["--private"] });
  await registry.package("gears").publish();
  const env = { HTTP_PROXY: (await startProxy(registry)).url };
  const app = project(FAR).dependency("gears", "1").build();

  await app
    .run(["install"], { env: { ...env, VERUM_TOKEN: registry.token } })
    .fails("error[plain-http]");
  await app.run(["login", "--allow-http"], { env, stdin: "cog_wrong" }).fails("status 401");
  expect(readTree(app.home)["config.toml"]).toBeUndefined();
  await app.run(["login", "--allow-http"], { env, stdin: registry.token }).succeeds();
  await app.run(["install"], { env }).succeeds();

  expect(readTree(app.home)["config.toml"]).toContain(`allow-http = ["${FAR.url}"]`);
});

test("a mirror reaches its upstream by the proxy, and needs permission to send a token in the clear", async () => {
  const upstream = await startRegistry({ args: ["--private"] });
  await upstream.package("gears").publish();
  const env = {
    HTTP_PROXY: (await startProxy(upstream)).url,
    VERUM_UPSTREAM_TOKEN: upstream.token,
  };
  const serve = ["registry", "serve", "--data", scratch(), "--port", "0", "--upstream", FAR.url];

  await cog(serve, { env }).fails("error[plain-http]", "--upstream-allow-http");
  const leave = ["--upstream-allow-http", "--upstream-allow-public"];
  const [, url] = await cog([...serve, ...leave], { env }).prints(/on (\S+)\n/);

  expect((await fetch(`${url}/v1/index/gears`)).status).toBe(200);
});

test("git is given neither the token nor the signing key", async () => {
  const registry = await startRegistry();
  const git = execFileSync("sh", ["-c", "command -v git"], { encoding: "utf8" }).trim();
  const bin = scratch();
  writeTree(bin, { git: `#!/bin/sh\n{ echo "$@"; env; } >> '${bin}/seen'\nexec '${git}' "$@"\n` });
  chmodSync(join(bin, "git"), 0o755);
  const env = {
    PATH: bin + delimiter + process.env.PATH,
    VERUM_TOKEN: registry.token,
    VERUM_SIGNING_KEY: TEST_KEY.exportSeed().toString("hex"),
  };
  const gears = new GitRepository(aCog("gears").tree());

  await project()
    .dependency("gears", { git: gears.url })
    .build()
    .run(["install"], { env })
    .succeeds();
  await new App(gears.folder, scratch(), registry.url).run(["publish"], { env }).succeeds();

  const seen = readFileSync(join(bin, "seen"), "utf8");
  expect(seen).toMatch(/ fetch [^]* status [^]*VERUM_HOME=/);
  expect(seen).not.toMatch(/VERUM_TOKEN|VERUM_SIGNING_KEY/);
});
