import {
  createServer,
  type IncomingHttpHeaders,
  type IncomingMessage,
  type ServerResponse,
} from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { digestOf } from "../../../lib/formats/signing/index.ts";
import { openS3 } from "../../../registry-server/storage/s3/blobs.ts";
import { scratch, writeTree } from "../../support/scratch.ts";

/** Puts one blob into a store that answers with `answers` in turn; 0 drops the connection. */
async function putAgainst(...answers: [status: number, code?: string][]) {
  const seen: { body: string; headers: IncomingHttpHeaders }[] = [];
  const answer = async (request: IncomingMessage, reply: ServerResponse) => {
    if (request.method === "GET") return void reply.end("<ListBucketResult></ListBucketResult>");
    seen.push({ body: await text(request), headers: request.headers });
    const [status, code] = answers.shift()!;
    if (status === 0) request.socket.destroy();
    else reply.writeHead(status).end(`<Error><Code>${code}</Code><Token>session</Token></Error>`);
  };
  const server = createServer((request, reply) => void answer(request, reply));
  await new Promise<void>((done) => server.listen(0, "127.0.0.1", done));
  onTestFinished(() => server.close().closeAllConnections());
  const blobs = await openS3("s3://cogs", {
    AWS_ENDPOINT_URL: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    AWS_ACCESS_KEY_ID: "id",
    AWS_SECRET_ACCESS_KEY: "secret",
    AWS_SESSION_TOKEN: "session",
  });
  const file = join(writeTree(scratch(), { blob: "gears" }), "blob");
  return { seen, error: await blobs.put(digestOf("gears"), file).catch((error: unknown) => error) };
}

test("a put is sent whole again after a lost connection or a busy store", async () => {
  const { seen, error } = await putAgainst([0], [503, "SlowDown"], [200]);
  expect([error, ...seen.map(({ body }) => body)]).toEqual([undefined, "gears", "gears", "gears"]);
  expect(seen[2]!.headers["x-amz-security-token"]).toBe("session");
});

test.each([
  ["ExpiredToken", "storage-unavailable"],
  ["QuotaExceeded", "storage-full"],
])("%s is not repeated, and only its code is reported", async (answer, code) => {
  const { seen, error } = await putAgainst([403, answer]);
  expect(seen).toHaveLength(1);
  expect(error).toMatchObject({ code, causes: [`S3 answered 403 ${answer}`] });
});
