import { spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { buffer } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { trackFile } from "../../../lib/base/reporter.ts";
import { COG, NO_REGISTRY } from "../../support/command.ts";
import { Dag, wantingGears } from "../../support/gateway.ts";
import { serveHttp } from "../../support/http.ts";
import { aCog } from "../../support/manifests.ts";
import { type App, project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { forward, listen, passTo } from "./support.ts";

// util-linux's `script` provides the terminal.
const onTerminal = test.runIf(process.platform === "linux");

function runOnTerminal({ folder, home }: App, command: string, env = {}) {
  const variables = { HOME: home, VERUM_HOME: home, XDG_CACHE_HOME: `${home}/.cache`, ...env };
  const terminal = spawn("script", ["-qec", `exec "$NODE" "$COG" ${command}`, "/dev/null"], {
    cwd: folder,
    env: { PATH: process.env.PATH, NODE: process.execPath, COG, ...variables },
  });
  onTestFinished(() => void terminal.kill());
  let screen = "";
  terminal.stdout.on("data", (text) => (screen += text));
  const shows = (text: RegExp) => expect.poll(() => screen, { timeout: 30_000 }).toMatch(text);
  return { shows, closed: once(terminal, "close") };
}

function gate() {
  let open = () => {};
  const opened = new Promise<void>((resolve) => (open = resolve));
  return { open, opened };
}

test("a retry counts no byte twice, and none past the size", () => {
  const steps: number[] = [];
  const track = trackFile({ advance: (bytes) => steps.push(bytes), finish() {} }, 100);

  for (const position of [30, 60, 10, 60, 90, 150, 200]) track(position);

  expect(steps).toEqual([30, 30, 30, 10]);
});

onTerminal.each([
  ["a batch", 400_000, /\] 29\d(\.\d)? KiB of 78\d/],
  ["a large archive", 3_000_000, /\] 58\d(\.\d)? KiB of 5\.7 MiB/],
])("the bar moves while %s is still arriving", async (_, size, figures) => {
  const registry = await startRegistry();
  for (const name of ["gears", "clock"])
    await registry.package(name).file("vbc/lib.vbc", randomBytes(size)).publish();
  const { open, opened } = gate();
  const front = await listen(async (request, response) => {
    const reply = await forward(request, registry);
    const body = await buffer(reply);
    response.writeHead(reply.statusCode!, reply.headers).write(body.subarray(0, 300_000));
    if (body.length > 300_000) await opened;
    response.end(body.subarray(300_000));
  });
  const app = project(front).dependency("gears", "1").dependency("clock", "1").build();

  const { shows, closed } = runOnTerminal(app, `install --registry ${front.url}`);
  await shows(figures);
  open();

  expect((await closed)[0]).toBe(0);
});

onTerminal("an upload has a bar, which a retry does not take past its end", async () => {
  const registry = await startRegistry();
  const { open, opened } = gate();
  let uploads = 0;
  const front = await listen(async (request, response) => {
    if (request.url !== "/v1/publish") return passTo(registry)(request, response);
    if (++uploads === 1) return buffer(request).then(() => response.writeHead(408).end());
    const reply = await forward(request, registry);
    await opened;
    return reply.pipe(response.writeHead(reply.statusCode!, reply.headers));
  });
  const gears = project(front, "gears", "1.0.0")
    .file("data.bin", randomBytes(2_000_000))
    .build(await registry.makersHome());

  const { shows, closed } = runOnTerminal(gears, `publish --registry ${front.url}`, {
    VERUM_TOKEN: registry.token,
  });
  await shows(/Uploading[^]*\[ +\] 0 \w+ of 1\.9 MiB[^]*\[=+\] 1\.9 MiB of 1\.9 MiB/);
  open();

  expect([(await closed)[0], uploads]).toEqual([0, 2]);
  await shows(/1\.9 MiB of 1\.9 MiB\r.\[K[^\]]*Published/);
});

onTerminal("an IPFS download counts its bytes, although their total is unknown", async () => {
  const dag = new Dag();
  const cid = await dag.folder(aCog("gears").file("data", randomBytes(400_000)).tree());
  const car = dag.car();
  const { open, opened } = gate();
  const site = await serveHttp(async (_, response) => {
    response.write(car.subarray(0, 204_800));
    await opened;
    response.end(car.subarray(204_800));
  });
  const { shows, closed } = runOnTerminal(wantingGears(cid, site), "install", {
    VERUM_REGISTRY: NO_REGISTRY,
  });

  await shows(/from IPFS[^]* 200 KiB/);
  open();

  expect(await closed).toEqual([0, null]);
});
