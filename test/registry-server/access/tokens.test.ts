import { expect, test } from "vitest";
import { accountSubject } from "../../../lib/formats/history/index.ts";
import { TEST_KEY } from "../../support/archives.ts";
import { firstEntry, Registry, startRegistry } from "../../support/registry.ts";
import { advisory, as, call, mint, status } from "./support.ts";

test("scopes and names limit every write, and no read", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const reader = await mint(registry, { scopes: [] });
  const limited = await mint(registry, { scopes: ["publish", "yank"], names: ["Acme_*"] });
  const yank = (token: string, name: string) =>
    status(registry, token, `/v1/cogs/${name}/1.0.0/yank`, { yanked: true }, "PUT");

  for (const token of [reader, limited]) {
    for (const path of ["/v1/account/history", "/v1/cogs/gears/owners", "/v1/admin"])
      expect(await status(registry, token, path, {}), path).toBe(403);
    expect(await status(registry, token, "/v1/advisories", advisory("VSA-1", "gears"))).toBe(403);
    expect(await yank(token, "gears")).toBe(403);
    const upload = new Registry(registry.server, token).package("gears", "1.0.1").publish();
    await expect(upload).rejects.toThrow("forbidden");
    expect(await status(registry, token, "/v1/account/cogs")).toBe(200);
  }
  expect(await status(registry, reader, "/v1/tokens", { scopes: [] })).toBe(403);
  await new Registry(registry.server, limited).package("acme-bolts").publish();
  expect(await yank(await mint(registry, { scopes: ["publish"] }), "acme-bolts")).toBe(403);
  expect(await yank(limited, "acme-bolts")).toBe(200);
});

test("a token makes none that is stronger, none that enrols, and none that outlives it", async () => {
  const registry = await startRegistry();
  const maker = await mint(registry, { scopes: ["publish"], names: ["acme-*"], seconds: 600 });
  for (const more of [
    { scopes: ["yank"] },
    { names: ["acme*"] },
    { names: ["*"] },
    { seconds: 700 },
  ])
    expect(await status(registry, maker, "/v1/tokens", { scopes: [], ...more })).toBe(403);
  await expect(mint(registry, { scopes: ["admin"] })).rejects.toThrow("lacks the scope");
  const child = await as(
    registry,
    await mint(registry, { scopes: [] }, maker),
    "whoami",
    "--json",
  ).json();
  expect(child.token).toMatchObject({ names: ["acme-*"], expires: expect.any(String) });

  const made = await mint(registry, { scopes: ["publish"] }, await registry.server.addUser("bob"));
  const entries = [firstEntry(accountSubject("bob"), "bob", TEST_KEY)];
  const reply = await call(registry, made, "/v1/account/history", { entries });
  expect(await reply.text()).toContain("cannot enrol");

  const brief = await mint(registry, { scopes: [], seconds: 1 });
  await expect
    .poll(async () => (await call(registry, brief, "/v1/whoami")).text(), { timeout: 5000 })
    .toContain("expired");
});

test("revoking a token revokes those that it made", async () => {
  const registry = await startRegistry();
  const flags = ["--scope", "publish", "--expires", "2d", "--name", "gears"];
  const ci = (
    await as(registry, registry.token, "token", "create", "ci", ...flags).succeeds()
  ).stdout.trim();
  const child = await mint(registry, { scopes: [] }, ci);
  const { tokens } = await as(registry, registry.token, "token", "list", "--json").json();
  expect(tokens[1]).toMatchObject({ label: "ci", scopes: ["read", "publish"], names: ["gears"] });
  expect(await status(registry, ci, `/v1/tokens/${tokens[0].id}/revoke`, {})).toBe(404);

  await as(registry, registry.token, "token", "revoke", tokens[1].id).succeeds();

  const statuses = [ci, child, registry.token].map((token) =>
    status(registry, token, "/v1/whoami"),
  );
  expect(await Promise.all(statuses)).toEqual([401, 401, 200]);
});
