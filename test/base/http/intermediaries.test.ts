import { randomBytes } from "node:crypto";
import * as v from "valibot";
import { expect, test } from "vitest";
import { HttpClient } from "../../../lib/base/http/index.ts";
import { Connection } from "../../../lib/sources/registry-client/index.ts";
import type { Handler } from "../../support/http.ts";
import { project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { listen, passTo } from "./support.ts";

const LOGIN_ADVICE = /log ?in|sign.in/i;

const page =
  (status: number, text = "", headers = {}): Handler =>
  (_, response) =>
    response.writeHead(status, { "content-type": "text/html", ...headers }).end(`<h1>${text}</h1>`);
const store =
  (status: number, code: string, message = ""): Handler =>
  (_, response) =>
    response
      .writeHead(status, { "content-type": "application/xml" })
      .end(
        `<?xml version="1.0"?>\n<Error><Code>${code}</Code><Message>${message}</Message></Error>`,
      );

function failureOf({ url }: { url: string }, method: "GET" | "POST" = "GET") {
  const connection = new Connection(url, new HttpClient({ retries: 0 }), "cog_token");
  return connection.call({ path: "/v1/x", method }, v.unknown()).then(
    () => "succeeded",
    ({ code, message, causes, hint }) => [code, message, ...causes, hint].join("\n"),
  );
}

test.each<[RegExp, Handler]>([
  [/^too-large.*proxy.*413.*client_max_body_size/s, page(413)],
  [/^too-large.*large_client_header_buffers/s, page(400, "Request Header Or Cookie Too Large")],
  [
    /^invalid-client-certificate.*wants a client/s,
    page(400, "No required SSL certificate was sent"),
  ],
  [/^invalid-client-certificate.*did not accept/s, page(400, "The SSL certificate error")],
  [/https:/, page(400, "The plain HTTP request was sent to HTTPS port")],
  [/password of its own/, page(401, "", { "www-authenticate": 'Basic realm="staff"' })],
  [/firewall/, page(403)],
  [/takes no writes/, page(405)],
  [/^proxy-refused.*HTTPS_PROXY/s, page(407)],
  [/timed out waiting/, page(408)],
  [/proxy_read_timeout/, page(504)],
  [/`AccessDenied`.*file that is missing/s, store(403, "AccessDenied")],
  [/takes no registry's token/, store(400, "InvalidArgument")],
])("a reply from in front of the registry gets the advice %s", async (advice, reply) => {
  const said = await failureOf(await listen(reply));

  expect(said).toMatch(advice);
  expect(said).not.toMatch(LOGIN_ADVICE);
});

test.each<[RegExp, Handler]>([
  [/the signed link has expired/, store(403, "AccessDenied", "Request has expired")],
  [/the signed link has expired/, store(400, "ExpiredToken")],
  [/missing from that host/, store(403, "AccessDenied", "Access Denied")],
  [/missing from that host/, (_, response) => response.writeHead(401).end()],
])("a refusal after a redirect names the host and not the link: %s", async (advice, reply) => {
  const bucket = await listen(reply);
  const said = await failureOf(
    await listen(page(302, "", { location: `${bucket.url}/a?sig=secret` })),
  );

  expect(said).toMatch(advice);
  expect(said).toContain(`redirected to ${bucket.url},`);
  expect(said).not.toMatch(/secret|log ?in/);
});

test("a write that a proxy gave up on may have been applied", async () => {
  expect(await failureOf(await listen(page(504)), "POST")).toMatch(/^outcome-unknown.*504/s);
});

test("a bucket's 403 is a missing cog or archive, and does not keep its mirrors from being asked", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  let isPrivate = false;
  const bucket = await listen((request, response) =>
    (request.url === "/v1/index/gears" && !isPrivate
      ? passTo(registry)
      : store(403, "AccessDenied"))(request, response),
  );
  const wanting = (name: string) => project(bucket).dependency(name, "1").build();
  const mirrored = wanting("gears");
  mirrored.configure(`[registries.bucket]\nindex = "${bucket.url}"\nmirrors = ["${registry.url}"]`);

  const outcomes = await Promise.all([
    wanting("geers").cog("install").fails("no cog named `geers`", "object store answers 403"),
    wanting("gears").cog("install").fails("cannot install `gears", "object store answers 403"),
    mirrored.cog("install").succeeds(),
  ]);

  isPrivate = true;
  const locked = wanting("gears");
  locked.write({ "Verum.lock": mirrored.read("Verum.lock") });
  outcomes.push(await locked.cog("install").fails("AccessDenied", "not public"));

  for (const { stderr } of outcomes) expect(stderr).not.toMatch(LOGIN_ADVICE);
});

test("a large upload that a proxy cuts off gets the advice of a 413", async () => {
  const registry = await startRegistry();
  const front = await listen((request, response) =>
    request.url === "/v1/publish" ? response.destroy() : passTo(registry)(request, response),
  );
  const gears = project(front, "gears", "1.0.0")
    .file("data.bin", randomBytes(1_100_000))
    .build(await registry.makersHome());

  await gears
    .run(["publish"], { env: { VERUM_TOKEN: registry.token } })
    .fails("the connection was cut", "client_max_body_size");
});
