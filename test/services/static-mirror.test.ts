import { spawn } from "node:child_process";
import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { advise, advisory, failedAudit, ids } from "../audit/advisories.ts";
import { cog } from "../support/command.ts";
import { project } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";
import { scratch, writeTree } from "../support/scratch.ts";

async function serveWithNginx(root: string): Promise<{ url: string }> {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(
    (kind) => `${kind}_temp_path ${kind};`,
  );
  const prefix = writeTree(scratch(), {
    "nginx.conf": `daemon off; master_process off; pid nginx.pid; events {}
      http { access_log off; ${temporary.join(" ")} server { listen 127.0.0.1:${port}; root "${root}"; } }`,
  });
  const nginx = spawn("nginx", ["-p", prefix, "-e", "stderr", "-c", join(prefix, "nginx.conf")]);
  onTestFinished(() => void nginx.kill());
  const url = `http://127.0.0.1:${port}`;
  await expect
    .poll(async () => (await fetch(`${url}/v1/advisories`)).status, { timeout: 10_000 })
    .toBe(200);
  return { url };
}

test("install and audit work against an export that nginx serves", async () => {
  const registry = await startRegistry();
  await registry.package("Small-Gears").publish();
  await registry.package("clock").dependency("Small-Gears", "1").publish();
  await advise(registry, advisory("VSA-1", "Small-Gears"));
  const folder = scratch();
  await cog(["registry", "export", folder, "--data", registry.server.data]).succeeds();
  const app = project(await serveWithNginx(folder))
    .dependency("clock", "1")
    .build();

  await app.cog("install").succeeds();

  expect(app.lockedVersions()).toEqual({ clock: "1.0.0", "Small-Gears": "1.0.0" });
  expect(ids((await failedAudit(app)).findings)).toEqual(["VSA-1"]);
});
