// https://specs.ipfs.tech/http-gateways/trustless-gateway/

import type { CID } from "multiformats/cid";
import { CogError } from "../../base/errors/index.ts";
import { type HttpClient, readBody } from "../../base/http/index.ts";
import { LIMITS } from "../../base/limits.ts";
import type { Progress } from "../../base/reporter.ts";
import type { TomlReader } from "../../base/toml/index.ts";
import { Blocks, FalseBlock, GatewayFault } from "./blocks.ts";
import { parseCid } from "./cid.ts";
import { completeBlocks, type Content, contentAt } from "./unixfs.ts";

const LOCAL_NODE = "http://127.0.0.1:8080";

const MEDIA_TYPES = {
  car: "application/vnd.ipld.car; version=1",
  raw: "application/vnd.ipld.raw",
} as const;

/** A gateway that answers so is overloaded or cannot find the content, in whatever format. */
const OUTAGES: ReadonlySet<number> = new Set([408, 429, 502, 503, 504]);

interface FetchOptions {
  readonly http: HttpClient;
  readonly gateways: readonly string[];
  readonly progress: Progress;
  /** A folder for the blocks, while they are in use. */
  readonly scratch: string;
  /** Receives the failures of earlier gateways, once a later one has delivered. */
  readonly onFault: (fault: string) => void;
}

export function readGateways(config: TomlReader): string[] {
  const section = config.table("ipfs");
  section?.allowOnly(["gateways"]);
  const listed = section?.strings("gateways");
  if (section === undefined || listed === undefined) return [LOCAL_NODE];
  const hint = 'write `gateways = ["https://gateway.example"]`, with no user, password or query';
  if (listed.length === 0) throw section.error("gateways", "there is no gateway in the list", hint);
  return listed.map((text, index) => {
    const url = URL.canParse(text) ? new URL(text) : undefined;
    // The address may hold a secret, so it is not repeated.
    if (!url || !/^https?:$/.test(url.protocol) || url.href !== url.origin + url.pathname)
      throw section.error("gateways", `gateway ${index + 1} is not a plain HTTP address`, hint);
    return url.href.replace(/(?:\/ipfs)?\/?$/, "");
  });
}

/** Hands `use` what the CID names, from the first gateway that proves all of it. */
export async function withContent<T>(
  cidText: string,
  { http, gateways, scratch, onFault, progress }: FetchOptions,
  use: (content: Content) => Promise<T>,
): Promise<T> {
  const cid = parseCid(cidText);
  const faults: string[] = [];
  for (const gateway of gateways) {
    const blocks = new Blocks(scratch);
    try {
      const content = await download(new Gateway(http, gateway, progress), cid, blocks);
      for (const fault of faults) onFault(fault);
      return await use(content);
    } catch (error) {
      // Any other failure lies in the content, which is the same at every gateway.
      if (!(error instanceof GatewayFault)) throw error;
      faults.push(`${gateway} ${error.message}`);
    } finally {
      blocks.close();
    }
  }
  throw new CogError("ipfs-unavailable", "no gateway delivered it", {
    causes: faults,
    hint: "check the CID, and start your IPFS node or list other gateways under `[ipfs] gateways` in config.toml",
  });
}

/** A gateway need not serve CARs, but must serve single blocks. Those also make up for a CAR that is not whole. */
async function download(gateway: Gateway, root: CID, blocks: Blocks): Promise<Content> {
  let carFault: GatewayFault;
  try {
    await gateway.get(root, "car", (body) => blocks.addCar(body));
    return contentAt(root, blocks);
  } catch (error) {
    if (!(error instanceof GatewayFault) || error instanceof FalseBlock || !gateway.isUp)
      throw error;
    carFault = error;
  }
  try {
    await completeBlocks(root, blocks, (cid) =>
      gateway.get(cid, "raw", async (body) =>
        blocks.add(cid, await readBody(body, LIMITS.ipfsBlockBytes)),
      ),
    );
  } catch (error) {
    if (!(error instanceof GatewayFault) || error.message === carFault.message) throw error;
    throw new GatewayFault(`${carFault.message}; asked for single blocks, it ${error.message}`);
  }
  return contentAt(root, blocks);
}

class Gateway {
  readonly #http: HttpClient;
  readonly #url: string;
  readonly #progress: Progress;
  #isUp = false;

  constructor(http: HttpClient, url: string, progress: Progress) {
    this.#progress = progress;
    this.#http = http;
    this.#url = url;
  }

  /** Whether it has answered, and not with an outage. */
  get isUp(): boolean {
    return this.#isUp;
  }

  async get(
    cid: CID,
    format: keyof typeof MEDIA_TYPES,
    read: (body: AsyncIterable<Uint8Array>) => Promise<void>,
  ): Promise<void> {
    const url = `${this.#url}/ipfs/${cid.toString()}?format=${format}`;
    try {
      await this.#http.fetch(
        { url, headers: { accept: MEDIA_TYPES[format] } },
        ({ status, body }) => {
          this.#isUp = !OUTAGES.has(status);
          if (status !== 200) throw new GatewayFault(`answered with status ${status}`);
          return read(counted(body, this.#progress));
        },
      );
    } catch (error) {
      if (!(error instanceof CogError)) throw error;
      if (error.code === "too-large") throw new GatewayFault(`sent too much: ${error.message}`);
      const why = error.hint
        ? `${error.message}; ${error.hint}`
        : (error.causes[0] ?? error.message);
      throw new GatewayFault(`could not be reached: ${why}`);
    }
  }
}

async function* counted(
  body: AsyncIterable<Uint8Array>,
  progress: Progress,
): AsyncIterable<Uint8Array> {
  for await (const chunk of body) {
    progress.advance(chunk.length);
    yield chunk;
  }
}
