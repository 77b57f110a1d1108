import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { cog, NO_REGISTRY } from "../../support/command.ts";
import { serveHttp } from "../../support/http.ts";
import { project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { scratch } from "../../support/scratch.ts";
import { serve } from "../../support/server.ts";
import { blobPath } from "./relay.ts";

test("archives come from a CDN in front of the blob folder, or of any layout", async () => {
  const data = scratch();
  const cdn = await serveHttp(({ url }, response) => response.end(readFileSync(join(data, url!))));
  const registry = await startRegistry({ data, args: ["--cdn", `${cdn.url}/blobs/`] });
  await registry.package("gears").publish();
  const app = project(registry).dependency("gears", "1").build();

  await app.run(["install"], { env: { VERUM_TOKEN: registry.token } }).succeeds();

  expect(cdn.requests.map(({ headers }) => headers.authorization)).toEqual([undefined]);
  const other = await serve({ data, args: ["--cdn", `${cdn.url}/v1/blobs/sha256/{hex}`] });
  const path = await blobPath(registry, "gears");
  const { headers } = await fetch(other.url + path, { redirect: "manual" });
  expect(headers.get("location")).toBe(cdn.url + path);
});

test("a private registry refuses a CDN", async () => {
  const flags = ["--data", scratch(), "--port", "0", "--private", "--cdn", NO_REGISTRY];

  const { stderr } = await cog(["registry", "serve", ...flags]).finished;

  expect(stderr).toMatch(/--cdn.*cannot be used with.*--private/);
});
