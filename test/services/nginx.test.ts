import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { sha256Hex } from "../../lib/formats/signing/index.ts";
import { Authority } from "../base/http/certificates.ts";
import { cog } from "../support/command.ts";
import { freePort } from "../support/free-port.ts";
import { startNginx } from "../support/nginx.ts";
import { project } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";
import { scratch, writeTree } from "../support/scratch.ts";
import { serve } from "../support/server.ts";

test("login, publish, install and pages work under the sub-path that the guide sets up", async () => {
  const guide = readFileSync(join(import.meta.dirname, "../../docs/operating/running.md"), "utf8");
  const server = await serve({ args: ["--trust-proxy", "127.0.0.1"] });
  const location = /location \/cogs\/ \{[^}]+\}/.exec(guide)![0];
  const nginx = await startNginx(location.replace("http://127.0.0.1:7878", server.url));
  const url = `${nginx.url}/cogs`;
  // Past nginx's default limit on a body.
  const gears = project({ url }, "gears", "1.0.0").file("data.bin", randomBytes(2_000_000)).build();

  await gears
    .run(["login", "--registry", url], { stdin: await server.addUser("alice") })
    .succeeds();
  await gears.cog("publish").succeeds();
  const app = project({ url }).dependency("gears", "1").build();
  await app.cog("install").succeeds();

  const download = await fetch(`${url}/api/v1/cogs/gears/1.0.0/download`);
  const archive = Buffer.from(await download.arrayBuffer());
  expect(archive.length).toBeGreaterThan(2_000_000);
  expect(app.lock().gears?.checksum).toBe(`sha256:${sha256Hex(archive)}`);
  const home = await fetch(url);
  expect([home.status, home.url]).toEqual([200, `${url}/`]);
});

test("an upload past nginx's limit names the setting, and an install works through its gzip", async () => {
  const registry = await startRegistry();
  await registry.package("clock").file("data.bin", randomBytes(2_000_000)).publish();
  await registry.package("units").dependency("clock", "1").publish();
  // nginx gzips only on request, so a second one in front of it asks in the place of cog.
  const zipping = await startNginx(
    `gzip on; gzip_types *; gzip_min_length 1; gzip_proxied any; gzip_http_version 1.0;
    location / { proxy_pass ${registry.url}; }`,
  );
  const nginx = await startNginx(
    `location / { proxy_pass ${zipping.url}; proxy_set_header Accept-Encoding gzip; }`,
  );
  const gears = project(nginx, "gears", "1.0.0")
    .file("data.bin", randomBytes(20_000_000))
    .build(await registry.makersHome());

  await gears
    .run(["publish"], { env: { VERUM_TOKEN: registry.token } })
    .fails("error[too-large]", "status 413", "client_max_body_size");
  await project(nginx).dependency("units", "1").build().cog("install").succeeds();
});

test("nginx's demand for a client certificate is explained, and met", async () => {
  const authority = new Authority();
  const [own, alice, stranger] = [
    authority.issue("127.0.0.1"),
    authority.issue("alice"),
    new Authority().issue("eve"),
  ];
  const folder = writeTree(scratch(), {
    "server.pem": own.cert + own.key,
    "alice.pem": alice.cert + alice.key,
    "stranger.pem": stranger.cert + stranger.key,
  });
  const port = await freePort();
  await startNginx(
    `listen 127.0.0.1:${port} ssl; ssl_verify_client on; ssl_client_certificate ${authority.file};
    ssl_certificate ${folder}/server.pem; ssl_certificate_key ${folder}/server.pem;
    location / { proxy_pass ${(await startRegistry()).url}; }`,
  );
  const search = (file?: string, scheme = "https") => {
    const config = `[http]\ncainfo = '${authority.file}'\nclient-cert = '${file ? join(folder, file) : ""}'`;
    const home = writeTree(scratch(), { "config.toml": config });
    return cog(["search", "x", "--registry", `${scheme}://127.0.0.1:${port}`], { home });
  };

  await search().fails("wants a client certificate", "client-cert");
  await search("stranger.pem").fails("did not accept the client certificate");
  await search("alice.pem", "http").fails("write the address with `https://`");
  await search("alice.pem").succeeds();
});
