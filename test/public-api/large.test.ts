import { randomBytes } from "node:crypto";
import { expect, test } from "vitest";
import { serveHttp } from "../support/http.ts";
import { project } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";
import { writeTree } from "../support/scratch.ts";

test("a cog that is read on a worker gets the same verdicts, and its download's errors arrive whole", async () => {
  const registry = await startRegistry();
  // Past the limits below which sources and archives are read on the main thread.
  const filler = `// ${randomBytes(1_200_000).toString("hex")}\n`;
  const gears = project(registry, "gears", "1.0.0")
    .file("src/lib.vr", "public fn turn() {}\n")
    .file("src/filler.vr", filler)
    .build(await registry.homeOf("alice"));
  await gears.cog("publish").succeeds();
  let fault: "cut" | "damage" = "cut";
  const front = await serveHttp(async ({ url = "" }, response) => {
    const reply = await fetch(registry.url + url);
    const body = Buffer.from(await reply.arrayBuffer());
    response.writeHead(reply.status, { "content-length": body.length });
    if (!url.includes("/blobs/")) return response.end(body);
    if (fault === "damage") return response.end(body.fill(7, 100_000, 100_100));
    fault = "damage";
    return response.write(body.subarray(0, 200_000), () => response.destroy());
  });
  writeTree(gears.folder, {
    "verum.toml": '[cog]\nname = "gears"\nversion = "1.1.0"\n',
    "src/lib.vr": "public fn spin() {}\n",
  });

  await gears.cog("publish").fails("error[breaking-change]", "turn");
  await gears.run(["diff", "--registry", front.url]).fails("error[checksum-mismatch]");

  expect(fault).toBe("damage");
});
