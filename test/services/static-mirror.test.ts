import { expect, test } from "vitest";
import { advise, advisory, failedAudit, ids } from "../maintenance/audit/advisories.ts";
import { cog } from "../support/command.ts";
import { startNginx } from "../support/nginx.ts";
import { project } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";
import { scratch } from "../support/scratch.ts";

test("install and audit work against an export that nginx serves", async () => {
  const registry = await startRegistry();
  await registry.package("Small-Gears").publish();
  await registry.package("clock").dependency("Small-Gears", "1").publish();
  await advise(registry, advisory("VSA-1", "Small-Gears"));
  const folder = scratch();
  await cog(["registry", "export", folder, "--data", registry.server.data]).succeeds();
  const app = project(await startNginx(`root "${folder}";`))
    .dependency("clock", "1")
    .build();

  await app.cog("install").succeeds();

  expect(app.lockedVersions()).toEqual({ clock: "1.0.0", "Small-Gears": "1.0.0" });
  expect(ids((await failedAudit(app)).findings)).toEqual(["VSA-1"]);
});
