// https://specs.ipfs.tech/http-gateways/trustless-gateway/

import type { CID } from "multiformats/cid";
import { CogError } from "../../base/errors/index.ts";
import type { HttpClient } from "../../base/http/index.ts";
import type { TomlReader } from "../../base/toml/index.ts";
import { Blocks, GatewayFault } from "./blocks.ts";
import { parseCid } from "./cid.ts";
import { type Content, contentAt } from "./unixfs.ts";

const LOCAL_NODE = "http://127.0.0.1:8080";

interface FetchOptions {
  readonly http: HttpClient;
  readonly gateways: readonly string[];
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
  { http, gateways, scratch, onFault }: FetchOptions,
  use: (content: Content) => Promise<T>,
): Promise<T> {
  const cid = parseCid(cidText);
  const faults: string[] = [];
  for (const gateway of gateways) {
    const blocks = new Blocks(scratch);
    try {
      await download(http, gateway, cid, blocks);
      const content = contentAt(cid, blocks);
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

async function download(
  http: HttpClient,
  gateway: string,
  cid: CID,
  blocks: Blocks,
): Promise<void> {
  const url = `${gateway}/ipfs/${cid.toString()}?format=car`;
  const headers = { accept: "application/vnd.ipld.car; version=1" };
  try {
    await http.fetch({ url, headers }, async ({ status, body }) => {
      if (status !== 200) throw new GatewayFault(`answered with status ${status}`);
      await blocks.addCar(body);
    });
  } catch (error) {
    if (!(error instanceof CogError)) throw error;
    const why = error.hint ? `${error.message}; ${error.hint}` : (error.causes[0] ?? error.message);
    throw new GatewayFault(`could not be reached: ${why}`);
  }
}
