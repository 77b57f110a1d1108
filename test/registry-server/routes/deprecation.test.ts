import { expect, test } from "vitest";
import { isInRange } from "../../../registry-server/domain/deprecation.ts";
import { startRegistry } from "../../support/registry.ts";
import { bodyOf, textOf } from "../distribution/relay.ts";
import { deprecate } from "../operation/data.ts";

const VERSIONS = ["0.9.0", "1.0.0-rc.1", "1.0.0+b7", "1.1.0-rc.1", "1.1.0", "2.0.0-rc.1"];

test.each([
  ["1.0.0", "1.0.0+b7"],
  ["1.0.0-rc.1", "1.0.0-rc.1"],
  ["1.x", "1.0.0-rc.1 1.0.0+b7 1.1.0-rc.1 1.1.0"],
  ["^1.0.0", "1.0.0+b7 1.1.0-rc.1 1.1.0"],
  ["<1.1", "0.9.0 1.0.0-rc.1 1.0.0+b7"],
  ["<1.1.0", "0.9.0 1.0.0-rc.1 1.0.0+b7 1.1.0-rc.1"],
  ["0.9 || >=2", "0.9.0 2.0.0-rc.1"],
  ["*", VERSIONS.join(" ")],
])("the range %s covers %s", (range, covered) => {
  expect(VERSIONS.filter((version) => isInRange(version, range)).join(" ")).toBe(covered);
});

test("only an owner's token that may yank the cog deprecates it, with one plain line", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const before = await bodyOf(registry, "/v1/index/gears");
  const send = async (method: string, path: string, token: string, json: object) => {
    const headers = { authorization: `Bearer ${token}`, "content-type": "application/json" };
    const reply = await fetch(registry.url + path, { method, headers, body: JSON.stringify(json) });
    return JSON.parse(await reply.text());
  };
  const put = (token: string, json: object = { message: "old" }) =>
    send("PUT", "/v1/cogs/gears/deprecation", token, json);
  const tokenFor = async (scope: string, name: string) =>
    (await send("POST", "/v1/tokens", registry.token, { scopes: [scope], names: [name] })).token;

  for (const [token, code] of [
    ["cog_nobody", "unauthorized"],
    [await registry.server.addUser("bob"), "not-owner"],
    [await tokenFor("publish", "gears"), "forbidden"],
    [await tokenFor("yank", "clock"), "forbidden"],
  ])
    expect((await put(token)).error.code).toBe(code);
  const messages = [
    "",
    " ",
    "a\nb",
    "a\0",
    "\x1b[2J",
    "a\u202eb",
    "a\u2028b",
    "\ud800",
    "x".repeat(501),
    7,
  ];
  for (const json of [
    ...messages.map((message) => ({ message })),
    {},
    { message: "old", version: "1.0.0" },
    { message: "old", versions: "newest" },
  ])
    expect((await put(registry.token, json)).error?.code, JSON.stringify(json)).toBe(
      "invalid-message",
    );

  expect(await bodyOf(registry, "/v1/index/gears")).toBe(before);
  expect(await put(await tokenFor("yank", "gears"), { message: "x".repeat(500) })).toEqual({
    name: "gears",
    versions: ["1.0.0"],
  });
});

test("pages mark what is deprecated, and show the message as text", async () => {
  const registry = await startRegistry();
  for (const version of ["1.0.0", "1.1.0"]) await registry.package("gears", version).publish();
  const badges = (...paths: string[]) =>
    Promise.all(
      paths.map(async (path) => (await textOf(registry, path)).split(">deprecated<").length - 1),
    );
  const lists = ["/", "/cogs", "/?q=gears", "/users/maker"];

  await deprecate(registry, "gears", "<b>leaks</b>", "1.0.0");

  expect(await badges(...lists, "/cogs/gears/versions")).toEqual([1, 0, 0, 0, 1]);
  for (const path of ["/cogs/gears/1.0.0", "/cogs/gears/versions"])
    expect(await textOf(registry, path)).toContain("&#60;b&#62;leaks");
  expect(await textOf(registry, "/cogs/gears")).not.toContain("is deprecated");

  await deprecate(registry, "gears", "use sprockets");

  expect(await badges(...lists)).toEqual([2, 1, 1, 1]);
  expect(await textOf(registry, "/cogs/gears")).toMatch(/This cog is deprecated.*use sprockets/);
});
