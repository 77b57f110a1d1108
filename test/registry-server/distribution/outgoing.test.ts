import { once } from "node:events";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { digestOf } from "../../../lib/formats/signing/index.ts";
import { Outgoing } from "../../../registry-server/outgoing/index.ts";
import { openS3 } from "../../../registry-server/storage/s3/blobs.ts";
import { Authority } from "../../base/http/certificates.ts";
import { FAR_HOST, listen, passTo, startProxy } from "../../base/http/support.ts";
import { cog } from "../../support/command.ts";
import type { Handler } from "../../support/http.ts";
import { startRegistry } from "../../support/registry.ts";
import { scratch, writeTree } from "../../support/scratch.ts";
import { ipfsNode } from "./ipfs-node.ts";
import { blobPath } from "./relay.ts";

const CREDENTIALS = { AWS_ACCESS_KEY_ID: "id", AWS_SECRET_ACCESS_KEY: "secret" };

/** As much of S3 as a registry needs to store and serve archives. */
function bucket(): Handler {
  const objects = new Map<string, Buffer>();
  return async (request, response) => {
    const { method, url = "" } = request;
    if (url.includes("list-type")) return response.end("<ListBucketResult></ListBucketResult>");
    if (method === "PUT") objects.set(url, await buffer(request));
    const object = method === "PUT" ? Buffer.alloc(0) : objects.get(url);
    return response
      .writeHead(object ? 200 : 404, { "content-length": object?.length ?? 0 })
      .end(object);
  };
}

async function get(url: string, env: Record<string, string>, timeoutSeconds = 30): Promise<string> {
  const request = { url: new URL(url), method: "GET", headers: {}, limits: { timeoutSeconds } };
  return String(await buffer((await new Outgoing(undefined, env).send(request)).body));
}

test("a registry reaches S3, its IPFS node and its upstream through the proxies", async () => {
  const [origin, node, authority] = [await startRegistry(), await ipfsNode(), new Authority()];
  await origin.package("gears").publish();
  await origin.package("clock").publish();
  const store = bucket();
  const front = await listen(
    (request, response) =>
      (request.url!.startsWith("/v1/") ? passTo(origin) : store)(request, response),
    authority.issue(FAR_HOST),
  );
  const [secure, plain] = [await startProxy(front, { login: "me:pass" }), await startProxy(node)];
  const env = {
    ...CREDENTIALS,
    AWS_ENDPOINT_URL: `https://${FAR_HOST}:9000`,
    HTTPS_PROXY: secure.url.replace("//", "//me:pass@"),
    HTTP_PROXY: plain.url,
    SSL_CERT_FILE: authority.file,
  };
  const serve = async (...args: string[]) =>
    (await cog(["registry", "serve", "--port", "0", ...args], { env }).prints(/on (\S+)\n/))[1]!;
  const [mirror] = await Promise.all([
    serve("--data", scratch(), "--blobs", "s3://cogs", "--upstream", `https://${FAR_HOST}`),
    serve("--data", origin.server.data, "--ipfs-api", `http://${FAR_HOST}:5001`),
  ]);

  const path = await blobPath(origin, "gears");
  const archive = Buffer.from(await (await fetch(mirror + path)).arrayBuffer());
  await expect.poll(() => node.blocks.size, { timeout: 15_000 }).toBe(2);

  expect(path).toContain(digestOf(archive).slice("sha256:".length));
  expect(
    new Set([...secure.requests, ...plain.requests].map(({ method, url }) => `${method} ${url}`)),
  ).toEqual(
    new Set([
      `CONNECT ${FAR_HOST}:9000`,
      `CONNECT ${FAR_HOST}:443`,
      `POST http://${FAR_HOST}:5001/api/v0/dag/import?pin-roots=true`,
    ]),
  );
  expect(front.requests.filter(({ headers }) => headers["proxy-authorization"])).toEqual([]);
});

test("NO_PROXY is obeyed, and a proxy's refusal or an unknown authority is named", async () => {
  const authority = new Authority();
  const hello: Handler = (_, response) => response.end("hello");
  const [site, secure] = [await listen(hello), await listen(hello, authority.issue(FAR_HOST))];
  const locked = await startProxy(site, { login: "me:pass" });
  const far = `https://${FAR_HOST}`;

  expect(await get(site.url, { HTTP_PROXY: locked.url, NO_PROXY: "127.0.0.0/8" })).toBe("hello");
  expect(locked.requests).toEqual([]);
  for (const url of [site.url, far])
    await expect(get(url, { ALL_PROXY: locked.url })).rejects.toThrow("wants a user and password");
  const HTTPS_PROXY = (await startProxy(secure)).url;
  await expect(get(far, { HTTPS_PROXY })).rejects.toThrow("is not signed by an authority");
  await expect(
    get("https://other.test", { HTTPS_PROXY, SSL_CERT_FILE: authority.file }),
  ).rejects.toThrow("is for another host");
  const { url: HTTP_PROXY } = await startProxy(site, { identity: authority.issue("127.0.0.1") });
  expect(await get(`http://${FAR_HOST}`, { HTTP_PROXY, SSL_CERT_FILE: authority.file })).toBe(
    "hello",
  );
});

test("a server that is silent before or within its reply times out", async () => {
  const { url } = await listen(
    (request, response) => request.url === "/body" && response.write("a"),
  );

  await Promise.all(
    ["/head", "/body"].map((path) =>
      expect(get(url + path, {}, 0.1)).rejects.toThrow("was silent for 0.1 s"),
    ),
  );
});

test("a download from S3 survives a slow reader, and frees its connection if it is abandoned", async () => {
  const content = Buffer.alloc(4 * 2 ** 20, "gears");
  const [checksum, range] = [digestOf(content), { start: 0, end: content.length - 1 }];
  const store = bucket();
  const site = await listen((request, response) =>
    store(request, response.setHeader("connection", "close")),
  );
  const blobs = await openS3("s3://cogs", { ...CREDENTIALS, AWS_ENDPOINT_URL: site.url });
  await blobs.put(checksum, join(writeTree(scratch(), { content }), "content"));

  let received = 0;
  for await (const chunk of await blobs.read(checksum, range)) {
    received += chunk.length;
    await sleep(1);
  }
  const abandoned = await blobs.read(checksum, range);
  await once(abandoned.destroy(), "close");

  expect(received).toBe(content.length);
  await expect.poll(() => site.sockets.filter(({ closed }) => !closed)).toEqual([]);
});
