import type { Socket } from "node:net";
import { expect, test } from "vitest";
import { HttpClient, loadProxies, readBody } from "../../../lib/base/http/index.ts";
import { cog } from "../../support/command.ts";
import { project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { scratch } from "../../support/scratch.ts";
import { Authority } from "./certificates.ts";
import { ask, FAR_HOST, listen, passTo, startProxy } from "./support.ts";

const { chooseProxy } = await loadProxies();
const hello = (identity?: Parameters<typeof listen>[1]) =>
  listen((_, response) => response.end("hello"), identity);

// Choosing a proxy opens no connection.
const chosen = (env: Record<string, string>, url: string) =>
  chooseProxy(env, new URL(url))?.url.origin;

test("login, publish and install work through a proxy with a password and a company's CA", async () => {
  const registry = await startRegistry();
  const authority = new Authority();
  const front = await listen(passTo(registry), authority.issue(FAR_HOST));
  const proxy = await startProxy(front, { login: "me:p@ss/wörd" });
  const far = { url: `https://${FAR_HOST}` };
  const env = {
    HTTPS_PROXY: proxy.url.replace("http://", "me:p%40ss%2Fw%C3%B6rd@"),
    https_proxy: "",
    NO_PROXY: "",
    SSL_CERT_FILE: authority.file,
  };
  const gears = project(far, "gears", "1.0.0").build();
  const app = project(far).dependency("gears", "1").build();

  await gears.run(["login"], { env, stdin: await registry.server.addUser("alice") }).succeeds();
  await gears.run(["publish"], { env }).succeeds();
  await app.run(["install"], { env }).succeeds();
  await app.run(["audit"], { env }).succeeds();

  expect(app.lockedVersions()).toEqual({ gears: "1.0.0" });
  expect(new Set(proxy.requests.map(({ method, url }) => `${method} ${url}`))).toEqual(
    new Set([`CONNECT ${FAR_HOST}:443`]),
  );
  expect(proxy.requests.filter(({ headers }) => headers.authorization)).toEqual([]);
  expect(front.requests.filter(({ headers }) => headers["proxy-authorization"])).toEqual([]);
});

test("plain HTTP takes HTTP_PROXY, unless NO_PROXY lists the host", async () => {
  const [site, other] = [await hello(), await listen((_, response) => response.end("proxied"))];
  const proxy = await startProxy(other);
  const url = `${site.url}/a?b=c`;

  expect(await ask({ url }, { env: { HTTP_PROXY: proxy.url } })).toBe("200 proxied");
  expect(await ask({ url }, { env: { HTTP_PROXY: proxy.url, no_proxy: "127.0.0.0/8" } })).toBe(
    "200 hello",
  );
  expect(await ask({ url }, { env: { HTTP_PROXY: "", HTTPS_PROXY: proxy.url } })).toBe("200 hello");
  expect(proxy.requests.map((request) => request.url)).toEqual([url]);
});

test.each(["http", "https"])("a proxy that speaks TLS itself carries %s", async (scheme) => {
  const authority = new Authority();
  const site = await hello(scheme === "https" ? authority.issue(FAR_HOST) : undefined);
  const proxy = await startProxy(site, { identity: authority.issue("127.0.0.1") });
  const [request, env] = [{ url: `${scheme}://${FAR_HOST}/` }, { ALL_PROXY: proxy.url }];

  expect(await ask(request, { env, cainfo: authority.file })).toBe("200 hello");
  await expect(ask(request, { env })).rejects.toThrow(`certificate of the proxy ${proxy.url}`);
});

test("in a tunnel to an IP address, the certificate must name that address", async () => {
  const authority = new Authority();
  const through = async (host: string) => {
    const site = await hello(authority.issue(host));
    const env = { HTTPS_PROXY: (await startProxy(site)).url };
    return ask({ url: site.url }, { env, cainfo: authority.file });
  };

  expect(await through("127.0.0.1")).toBe("200 hello");
  await expect(through("localhost")).rejects.toThrow("is for another host");
});

test("many requests share a few tunnels", async () => {
  const authority = new Authority();
  const proxy = await startProxy(await hello(authority.issue(FAR_HOST)));
  const http = new HttpClient({ env: { HTTPS_PROXY: proxy.url }, cainfo: authority.file });

  const replies = await Promise.all(
    Array.from({ length: 100 }, () =>
      http.fetch({ url: `https://${FAR_HOST}/` }, ({ body }) => readBody(body, 100)),
    ),
  );

  expect(replies.join("")).toBe("hello".repeat(100));
  expect(proxy.requests.length).toBeLessThanOrEqual(32);
});

test.each(["http", "https"])("a 407 for %s is final, and shows no password", async (scheme) => {
  const proxy = await startProxy(await hello(), { login: "me:right" });
  const search = (ALL_PROXY: string) =>
    cog(["search", "x"], {
      env: { ALL_PROXY, VERUM_REGISTRY: `${scheme}://${FAR_HOST}`, COG_TRACE: "" },
    });

  await search(proxy.url).fails(
    "error[proxy-refused]",
    "wants a user and password",
    "set ALL_PROXY",
  );
  const { stderr } = await search(proxy.url.replace("//", "//me:hunter2@")).fails("did not accept");

  expect(stderr).not.toContain("hunter2");
  expect(proxy.requests).toHaveLength(2);
});

test("a proxy that is silent or failing is named, and the command ends", async () => {
  const proxy = await hello();
  const answers = ["HTTP/1.1 502 No\r\n\r\n", "", "HTTP/1.1 403 No\r\n\r\n"];
  proxy.server.on("connect", (_, socket: Socket) =>
    socket.on("error", () => {}).write(answers.shift()!),
  );
  const app = project({ url: `https://${FAR_HOST}` }).build(scratch());
  app.configure("[http]\ntimeout = 1\nretries = 1");
  const search = () => app.run(["search", "x"], { env: { https_proxy: proxy.url } });

  await search().fails(
    `through the proxy ${proxy.url} (https_proxy)`,
    "silent for 1 s",
    "check the proxy",
  );
  await search().fails(`refused ${FAR_HOST} with status 403`);
});

test.each([
  [{ HTTPS_PROXY: "http://a:1", https_proxy: "http://b:2" }, "http://b:2"],
  [{ HTTPS_PROXY: " a:3128 ", https_proxy: " " }, "http://a:3128"],
  [{ HTTPS_PROXY: "", all_proxy: "https://u:p@a/" }, "https://a"],
  [{ HTTPS_PROXY: "a:1", ALL_PROXY: "socks5://b" }, "http://a:1"],
  [{ HTTP_PROXY: "a:1" }, undefined],
])("of %j, an HTTPS request takes %s", (env, expected) => {
  expect(chosen(env, "https://cogs.test")).toBe(expected);
});

test.each([
  ["socks5h://me:hunter2@a:1080", "SOCKS"],
  ["ftp://me:hunter2@a", "not the address"],
  ["http://me:12/hunter2@a", "not the address"],
  ["http://me:hunter2@", "not the address"],
])("%s is refused without being repeated", (ALL_PROXY, problem) => {
  expect(() => chosen({ ALL_PROXY }, "https://cogs.test")).toThrow(problem);
  expect(() => chosen({ ALL_PROXY }, "https://cogs.test")).not.toThrow("hunter2");
});

test.each([
  ["*", "cogs.test", true],
  [" , ,", "cogs.test", false],
  [".", "cogs.test", false],
  ["a.test, COGS.test", "cogs.test", true],
  ["cogs.test", "eu.cogs.test.", true],
  [".cogs.test", "cogs.test", true],
  ["*.cogs.test", "eu.cogs.test", true],
  ["cogs.test", "mycogs.test", false],
  ["cogs.test:443", "cogs.test", true],
  ["cogs.test:443", "cogs.test:8443", false],
  ["192.0.2.0/25", "192.0.2.127", true],
  ["192.0.2.0/25", "192.0.2.128", false],
  ["192.0.2.0/33 192.0.2.0/", "192.0.2.0", false],
  ["2.1", "192.0.2.1", false],
  ["192.0.2.1:8443", "192.0.2.1:8443", true],
  ["2001:db8::/32", "[2001:db8::1]", true],
  ["2001:DB8:0::1", "[2001:db8::1]", true],
  ["[2001:db8::1]:444", "[2001:db8::1]", false],
])("NO_PROXY=%j exempts %s: %s", (NO_PROXY, host, isExempt) => {
  const env = { HTTPS_PROXY: "a:1", no_proxy: "", NO_PROXY };
  expect(chosen(env, `https://${host}`)).toBe(isExempt ? undefined : "http://a:1");
});

test.each(["localhost", "127.8.0.1", "[::1]"])("%s takes no proxy on another machine", (host) => {
  expect(chosen({ ALL_PROXY: "proxy.test:1" }, `http://${host}`)).toBeUndefined();
  expect(chosen({ ALL_PROXY: "socks5://proxy.test" }, `http://${host}`)).toBeUndefined();
  expect(chosen({ ALL_PROXY: "localhost:1" }, `http://${host}`)).toBe("http://localhost:1");
});

test("the idle time-out applies inside a tunnel: in the handshake, and on a reused connection", async () => {
  const authority = new Authority();
  const mute = await hello();
  mute.server.on("connect", (_, socket: Socket) => socket.write("HTTP/1.1 200 OK\r\n\r\n"));
  const site = await listen(
    ({ url }, response) => url === "/" && response.end(),
    authority.issue(FAR_HOST),
  );
  const proxy = await startProxy(site);
  const settings = { cainfo: authority.file, timeoutSeconds: 1.5, retries: 0 };
  const http = new HttpClient({ ...settings, env: { HTTPS_PROXY: proxy.url } });
  const get = (path: string) =>
    http.fetch({ url: `https://${FAR_HOST}${path}` }, ({ body }) => readBody(body, 100));
  const silent = { causes: [expect.stringContaining("silent for 1.5 s")] };

  await get("/");
  await Promise.all([
    expect(get("/never")).rejects.toMatchObject(silent),
    expect(
      ask({ url: `https://${FAR_HOST}` }, { ...settings, env: { HTTPS_PROXY: mute.url } }),
    ).rejects.toMatchObject(silent),
  ]);

  expect(proxy.requests).toHaveLength(1);
});
