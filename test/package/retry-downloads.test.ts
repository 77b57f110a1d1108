import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { serveHttp } from "../support/http.ts";
import { scratch } from "../support/scratch.ts";
import { CHECKOUT } from "./support.ts";

const GEARS = JSON.stringify({
  name: "gears",
  "dist-tags": { latest: "1.2.3" },
  versions: { "1.2.3": { name: "gears", version: "1.2.3" } },
});

function askVersion(registry: string) {
  const home = scratch();
  const npm = ["npm", "view", "gears", "version", "--registry", registry, "--no-update-notifier"];
  const options = { cwd: home, env: { PATH: process.env.PATH, HOME: home } };
  return promisify(execFile)(join(CHECKOUT, ".ci/retry-downloads"), npm, options);
}

test("npm is run again after a reply that broke off", async () => {
  const registry = await serveHttp((request, response) => {
    response.writeHead(200, { "content-length": GEARS.length });
    if (registry.requests.length > 1) response.end(GEARS);
    else response.write(GEARS.slice(0, 9), () => setTimeout(() => request.socket.destroy(), 200));
  });
  const { stdout, stderr } = await askVersion(registry.url);
  expect(stdout).toBe("1.2.3\n");
  expect(stderr).toMatch(/ECONNRESET[^]*try 2 of 5/);
});

test("a failure other than a broken download is not retried", async () => {
  const registry = await serveHttp((_request, response) => response.writeHead(404).end("{}"));
  await expect(askVersion(registry.url)).rejects.toMatchObject({ code: 1 });
  expect(registry.requests).toHaveLength(1);
});
