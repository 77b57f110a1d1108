import { expect, test } from "vitest";
import { startRegistry } from "../../support/registry.ts";
import { signIn, visit } from "./support.ts";

test("an anonymous visitor gets the form, whether or not the page exists, and a token gets past it", async () => {
  const registry = await startRegistry({ args: ["--private"] });
  const { token } = registry;
  await registry.package("gears").publish();
  const paths = [
    "/",
    "/?q=gears",
    "/cogs/gears",
    "/cogs/geers",
    "/cogs/gears/1.0.0/api",
    "/users/maker",
  ];

  const pages = await Promise.all(paths.map((path) => visit(registry, path)));
  expect([...new Set(pages.map(({ status, text }) => status + text))]).toEqual([
    expect.stringMatching(/^401 Sign in/),
  ]);
  expect((await visit(registry, "/assets/style.css")).status).toBe(200);

  const wrong = await signIn(registry, { token: "cog_wrong" });
  expect([wrong.status, wrong.headers.get("set-cookie")]).toEqual([401, null]);
  expect(wrong.text).toContain("does not know this token");
  expect(wrong.markup).not.toContain("cog_wrong");

  const { headers } = await signIn(registry, { token: ` ${token}\n`, next: "cogs/gears?a=b" });
  expect(headers.get("location")).toBe("./cogs/gears?a=b");
  expect(headers.get("set-cookie")).toBe(
    `cog_token=${token}; Max-Age=604800; HttpOnly; SameSite=Lax`,
  );
  const page = await visit(registry, "/cogs/gears", { headers: { cookie: `cog_token=${token}` } });
  expect([page.status, page.headers.get("cache-control")]).toEqual([200, "private, no-store"]);
});

test("the form stays on this registry, is secure over TLS, and counts its failures", async () => {
  const registry = await startRegistry({ args: ["--private", "--max-failed-logins", "1"] });
  const { token, url } = registry;

  for (const next of ["//example.com", "../other", "%2e%2E/other", "\\example.com", "a\r\nb: c"])
    expect((await signIn(registry, { token, next })).headers.get("location")).toBe("./");
  for (const from of [
    { origin: "http://example.com" },
    { origin: "null" },
    { "sec-fetch-site": "same-site" },
  ])
    expect((await signIn(registry, { token }, from)).status).toBe(403);
  const secure = await signIn(registry, { token }, { origin: url.replace("http", "https") });
  expect(secure.headers.get("set-cookie")).toMatch(/; Secure$/);
  expect((await signIn(registry, { token: "a" })).status).toBe(401);
  expect((await signIn(registry, { token: "b" })).status).toBe(429);
});
