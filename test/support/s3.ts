import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { connect, createServer, type Socket } from "node:net";
import { AwsClient } from "aws4fetch";
import { expect, onTestFinished } from "vitest";
import { freePort } from "./free-port.ts";

/** A new bucket on the server that COG_TEST_S3 names, with a prefix that needs encoding. */
export async function newBucket() {
  const address = process.env.COG_TEST_S3;
  if (!address) throw new Error("no COG_TEST_S3: run `.ci/with-s3 npm run test:services`");
  const { origin, username: accessKeyId, password: secretAccessKey } = new URL(address);
  const name = `test-${randomUUID()}`;
  const client = new AwsClient({ accessKeyId, secretAccessKey, service: "s3" });
  const reply = await client.fetch(`${origin}/${name}`, { method: "PUT" });
  expect(reply.status, await reply.text()).toBe(200);
  const env = {
    AWS_ENDPOINT_URL: origin,
    AWS_ACCESS_KEY_ID: accessKeyId,
    AWS_SECRET_ACCESS_KEY: secretAccessKey,
  };
  return { blobs: `s3://${name}/our cogs/a+b&c=(é)%`, env };
}

/** A TCP proxy to a server that other tests share, so that one test can simulate an outage. */
export async function relayTo(origin: string) {
  const { hostname, port: target } = new URL(origin);
  const sockets = new Set<Socket>();
  const server = createServer((near) => {
    const far = connect(Number(target), hostname);
    for (const socket of [near, far]) sockets.add(socket.on("error", () => {}));
    near.pipe(far).pipe(near);
  });
  const port = await freePort();
  const start = () => once(server.listen(port, "127.0.0.1"), "listening");
  const stop = () => {
    server.close();
    for (const socket of sockets) socket.destroy();
  };
  await start();
  onTestFinished(stop);
  return { url: `http://127.0.0.1:${port}`, stop, start };
}
