// Go's `sumdb/note` and `sumdb/tlog`, from Debian's golang-golang-x-mod-dev, check the log.

import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { textOf } from "../registry-server/distribution/relay.ts";
import { logKeyOf } from "../support/log.ts";
import { startRegistry } from "../support/registry.ts";
import { scratch } from "../support/scratch.ts";

const run = promisify(execFile);

test("Go's own packages accept the checkpoint, the tiles and the proofs in replies", async () => {
  const home = scratch();
  const env = {
    PATH: process.env.PATH,
    HOME: home,
    GOPATH: process.env.GOPATH ?? "/usr/share/gocode",
    GO111MODULE: "off",
    GOPROXY: "off",
    CGO_ENABLED: "0",
  };
  const program = join(home, "check");
  await run("go", ["build", "-o", program, join(import.meta.dirname, "go-tools/main.go")], { env });
  const registry = await startRegistry();
  for (const name of ["clock", "gears"]) await registry.package(name).publish();
  const roots = new Map<string, string>();
  for (let turn = 0; turn < 600; turn++) {
    const [, size, root] = (await textOf(registry, "/v1/log/checkpoint")).split("\n");
    roots.set(size!, root!);
    await registry.yank("gears", "1.0.0", `${turn}`);
  }
  const check = (key: string, size: string) =>
    run(program, [registry.url, key, size, "clock", "gears"], { env });

  for (const size of ["3", "256", "301", "602"])
    expect((await check(await logKeyOf(registry), size)).stdout).toBe(
      `603 of 603 leaves, older root ${roots.get(size)}\n`,
    );
  await expect(check(await logKeyOf(await startRegistry()), "3")).rejects.toThrow(
    "no verifiable signatures",
  );
});
