import { execFileSync } from "node:child_process";
import { type Browser, type BrowserContextOptions, chromium } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { advise, advisory } from "../maintenance/audit/advisories.ts";
import { serveHttp } from "../support/http.ts";
import { startNginx } from "../support/nginx.ts";
import { startRegistry } from "../support/registry.ts";
import { withDocs } from "../registry-server/web/support.ts";

const QUIET = ["gpu", "quic", "background-networking", "component-update", "sync"];

let browser: Browser;
beforeAll(async () => {
  browser = await chromium.launch({
    executablePath: execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
    args: ["--no-first-run", ...QUIET.map((what) => `--disable-${what}`)],
  });
});
afterAll(() => browser.close());

async function newPage(options: BrowserContextOptions = {}) {
  const page = await browser.newPage(options);
  onTestFinished(() => page.close());
  return page;
}

test("users' text stays text, loads nothing, and fits a phone", async () => {
  const registry = await startRegistry();
  const outside = await serveHttp((_request, response) => response.end());
  const hostile = `"'></title><script>window.ran=1</script><img src="${outside.url}/" onerror="window.ran=1"> ${"W".repeat(150)}`;
  const name = "w".repeat(64);
  const versions = [`1.0.0-${"w".repeat(100)}`, "1.0.0"];
  const readme = `# ${hostile}\n${hostile}\n\n[link](javascript:window.ran=1) ![image](${outside.url}/)

\`\`\`"onmouseover="window.ran=1\n${hostile}\n\`\`\`\n\n${"| wide ".repeat(30)}\n${"|--:".repeat(30)}\n`;
  for (const version of versions) {
    await registry
      .package(name, version)
      .set("cog", "description", hostile)
      .set("cog", "license", hostile)
      .set("cog", "keywords", [hostile])
      .set("cog", "repository", "javascript:window.ran=1")
      .set("cog", "homepage", `${outside.url}/${hostile}`)
      .feature("w".repeat(60))
      .file("README.md", readme)
      .file(
        "src/lib.vr",
        `@cfg(feature = "<script>window.ran=1</script>")\npublic fn ${"w".repeat(version.length + 90)}() {}`,
      )
      .publish();
  }
  await registry.yank(name, versions[0]!, hostile);
  await advise(registry, { ...advisory("VSA-1", name), summary: hostile });
  // Without the policy, so that this tests the escaping that the policy backs up.
  const page = await newPage({ viewport: { width: 375, height: 700 }, bypassCSP: true });

  const ofCog = ["", `/${versions[0]}`, "/versions", "/advisories", "/1.0.0/api", "/1.0.0/changes"];
  const search = `/?q=${encodeURIComponent("<script>window.ran=1</script>")}`;
  for (const path of [
    "/",
    "/cogs",
    search,
    "/users/maker",
    ...ofCog.map((tail) => `/cogs/${name}${tail}`),
  ]) {
    await page.goto(registry.url + path);
    expect(await page.innerText("main"), path).toContain("<script>window.ran=1</script>");
    expect(
      await page.locator('script, img, [onmouseover], [href^="javascript"]').count(),
      path,
    ).toBe(0);
    expect(await page.evaluate("[window.ran, document.documentElement.scrollWidth]"), path).toEqual(
      [undefined, 375],
    );
  }
  expect(outside.requests).toEqual([]);
});

test("a private registry under a sub-path works without JavaScript, in light and dark", async () => {
  const registry = await startRegistry({ args: ["--private"] });
  await withDocs(registry)
    .file("README.md", "| a |\n|--:|\n| [Guide](docs/html/guide/) |")
    .publish();
  const nginx = await startNginx(
    `location /a/b/ { proxy_pass ${registry.url}/; proxy_set_header Host $http_host; }`,
  );
  const root = `${nginx.url}/a/b`;
  const page = await newPage({ javaScriptEnabled: false });
  const refused: string[] = [];
  page.on(
    "console",
    (message) => /Content.Security.Policy/.test(message.text()) && refused.push(message.text()),
  );
  const follow = async (name: string, role: "link" | "button" = "link") => {
    const loaded = page.waitForEvent("load");
    await page.getByRole(role, { name, exact: true }).first().click();
    await loaded;
  };
  const style = (selector: string, property: string) =>
    page.evaluate(`getComputedStyle(document.querySelector("${selector}")).${property}`);

  await page.goto(`${root}/cogs/gears/versions`);
  await page.getByLabel("Token").fill(registry.token);
  await follow("Sign in", "button");
  expect(page.url()).toBe(`${root}/cogs/gears/versions`);
  expect(await page.context().cookies()).toMatchObject([{ path: "/a/b", httpOnly: true }]);

  await page.getByLabel("Search cogs").fill("gea");
  await follow("Search", "button");
  for (const link of ["gears", "API", "Changes", "Overview"]) await follow(link);
  expect(await style("body", "backgroundColor")).toBe("rgb(255, 255, 255)");
  await page.emulateMedia({ colorScheme: "dark" });
  expect(await style("body", "backgroundColor")).toBe("rgb(23, 22, 21)");
  expect(await style("td", "textAlign")).toBe("right");
  expect(refused).toEqual([]);

  for (const link of ["Docs", "Guide"]) await follow(link);
  expect([await page.innerText("h1"), await style("h1", "color")]).toEqual([
    "Guide",
    "rgb(1, 2, 3)",
  ]);

  await page.goto(`${root}/`);
  await follow("Sign out", "button");
  expect((await page.goto(`${root}/cogs/gears`))?.status()).toBe(401);
});

test("a cog's docs run no script, and reach neither cookies, the registry nor other sites", async () => {
  const registry = await startRegistry({ args: ["--private"] });
  const outside = await serveHttp((_request, response) => response.end());
  const script = "<script>window.ran=1</script>";
  await registry
    .package("gears")
    .file(
      "docs/html/index.html",
      `${script}<img src="${outside.url}/"><iframe src="${outside.url}/"></iframe><form action="${outside.url}/"><button>Go</button></form>`,
    )
    .file("docs/html/a.svg", `<svg xmlns="http://www.w3.org/2000/svg">${script}</svg>`)
    .publish();
  const page = await newPage();
  await page
    .context()
    .addCookies([{ name: "cog_token", value: registry.token, url: registry.url }]);
  const attempt = (code: string) => page.evaluate(code).catch((error: Error) => error.message);

  for (const file of ["a.svg", "index.html"]) {
    expect((await page.goto(`${registry.url}/cogs/gears/1.0.0/docs/${file}`))?.status()).toBe(200);
    expect(await attempt("[window.ran, window.origin]")).toEqual([undefined, "null"]);
  }
  // The debugger can run what the page cannot, which shows what a script would find.
  expect(await attempt("document.cookie")).toContain("SecurityError");
  expect(
    await attempt("var x = new XMLHttpRequest(); x.open('GET', '/v1/whoami', false); x.send()"),
  ).toContain("NetworkError");
  await page.getByRole("button").click();
  expect(outside.requests).toEqual([]);
});
