import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { sha256Hex } from "../../lib/formats/signing/index.ts";
import { startNginx } from "../support/nginx.ts";
import { project } from "../support/project.ts";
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
