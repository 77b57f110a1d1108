import { spawnSync } from "node:child_process";
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { enrolled, indexOf, refusal } from "../registry-server/routes/wire.ts";
import { scratch } from "../support/scratch.ts";
import { serve } from "../support/server.ts";

const DISK_BYTES = 4 * 1024 * 1024;

test("a full disk gives 507, and the registry recovers when there is room", async ({ skip }) => {
  const data = scratch();
  const mount = spawnSync("mount", ["-t", "tmpfs", "-o", `size=${DISK_BYTES}`, "tmpfs", data]);
  skip(mount.status !== 0, "this user may not mount a small disk");
  onTestFinished(() => void spawnSync("umount", [data]));
  const server = await serve({ data });
  const alice = await enrolled(server);
  await alice.publishes("gears");
  const ballast = join(data, "ballast");

  expect(() => writeFileSync(ballast, Buffer.alloc(DISK_BYTES))).toThrow("ENOSPC");
  await refusal(alice.publish("gears", "1.1.0"), 507, "storage-full");
  const yank = fetch(`${server.url}/v1/cogs/gears/1.0.0/yank`, {
    method: "PUT",
    headers: { ...alice.headers, "content-type": "application/json" },
    body: JSON.stringify({ yanked: true }),
  });
  await refusal(yank, 507, "storage-full");
  expect((await indexOf(server, "gears")).versions).toHaveLength(1);

  rmSync(ballast);
  await alice.publishes("gears", "1.1.0");
});
