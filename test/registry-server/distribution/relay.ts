import { detachProofs } from "../../../lib/formats/log/index.ts";
import { serveHttp, type Site } from "../../support/http.ts";

interface Relay extends Site {
  state: "up" | "failing" | "silent";
  /** Without it, the registry looks like a released one. */
  hasLog: boolean;
  /** What the registry answered. */
  statuses: number[];
  tamper: (path: string, body: Buffer) => Buffer | string;
}

/** Passes on every read of a registry, and can fail, hang or lie. */
export async function relay(registry: { url: string }, { hasLog = true } = {}): Promise<Relay> {
  const faults: Omit<Relay, keyof Site> = {
    state: "up",
    hasLog,
    statuses: [],
    tamper: (_path, body) => body,
  };
  const site = await serveHttp(async ({ url = "", headers }, response) => {
    if (faults.state === "silent") return undefined;
    if (faults.state === "failing") return response.writeHead(503).end();
    if (!faults.hasLog && url.startsWith("/v1/log/")) return response.writeHead(404).end();
    const reply = await fetch(registry.url + url, {
      headers: { "if-none-match": headers["if-none-match"] ?? '"none"' },
    });
    faults.statuses.push(reply.status);
    let body = Buffer.from(await reply.arrayBuffer());
    if (!faults.hasLog && !url.includes("/blobs/")) body = Buffer.from(withoutProofs(String(body)));
    response.statusCode = reply.status;
    response.setHeader("etag", reply.headers.get("etag") ?? "");
    return response.end(reply.ok ? faults.tamper(url, body) : body);
  });
  return Object.assign(faults, site);
}

export async function blobPath(registry: { url: string }, name: string): Promise<string> {
  const { versions } = JSON.parse(await textOf(registry, `/v1/index/${name}`));
  return `/v1/blobs/${versions[0].checksum.replace(":", "/")}`;
}

const withoutProofs = (text: string) => detachProofs(text).body;

/** An index entry or the advisories, as the log has their digest. */
export async function bodyOf(server: { url: string }, path: string): Promise<string> {
  return withoutProofs(await textOf(server, path));
}

export async function textOf({ url }: { url: string }, path: string): Promise<string> {
  return (await fetch(url + path)).text();
}
