import { buffer } from "node:stream/consumers";
import { expect, test } from "vitest";
import { project } from "../../support/project.ts";
import { type Registry, startRegistry } from "../../support/registry.ts";
import { forward, listen, passTo } from "./support.ts";

/** Delivers each upload and loses its reply. */
async function lossy(registry: Registry, fault: "once" | "always" | "502" | "then down") {
  const state = { uploads: 0, isDown: false };
  const front = await listen(async (request, response) => {
    if (state.isDown) return response.destroy();
    if (request.url !== "/v1/publish" || (++state.uploads > 1 && fault === "once"))
      return passTo(registry)(request, response);
    await buffer(await forward(request, registry));
    state.isDown = fault === "then down";
    return fault === "502" ? response.writeHead(502).end() : response.destroy();
  });
  const gears = project(front, "gears", "1.0.0").build(await registry.makersHome());
  gears.configure("[http]\nretries = 1");
  const publish = () => gears.run(["publish"], { env: { VERUM_TOKEN: registry.token } });
  return { state, gears, publish };
}

test.each(["once", "always", "502"] as const)(
  "one run recognises its upload: %s",
  async (fault) => {
    const registry = await startRegistry();
    const { publish } = await lossy(registry, fault);

    const { stderr } = await publish().succeeds();

    const { versions } = JSON.parse(await (await fetch(`${registry.url}/v1/index/gears`)).text());
    expect(stderr).toContain(`Published gears 1.0.0 (${versions[0].checksum})`);
  },
);

test("a second run recognises the first one's upload, unless it was yanked or the files differ", async () => {
  const registry = await startRegistry();
  const { state, gears, publish } = await lossy(registry, "then down");

  await publish().fails("cannot reach", "run the command again");
  state.isDown = false;
  const { stderr } = await publish().succeeds();

  expect(stderr).toContain("gears 1.0.0, which is already published");
  expect(state.uploads).toBe(1);
  gears.write({ "src/lib.vr": "// changed\n" });
  await publish().fails("error[version-exists]", "different content");
  gears.write({ "src/lib.vr": "// gears 1.0.0\n" });
  await registry.yank("gears", "1.0.0");
  await publish().fails("error[version-exists]", "the same content");
});
