import { createHash } from "node:crypto";
import * as carWriter from "@ipld/car/buffer-writer";
import * as dagPb from "@ipld/dag-pb";
import { UnixFS, type UnixFSOptions } from "ipfs-unixfs";
import { importer, type ImporterOptions, type WritableStorage } from "ipfs-unixfs-importer";
import { CID } from "multiformats/cid";
import * as raw from "multiformats/codecs/raw";
import { create as createDigest } from "multiformats/hashes/digest";
import { type Handler, serveHttp, type Site } from "./http.ts";
import { type App, project } from "./project.ts";
import type { Tree } from "./scratch.ts";

/** Blocks for a gateway to serve. Each method adds some, and returns their root. */
export class Dag {
  readonly blocks: { cid: CID; bytes: Uint8Array }[] = [];

  file(content: Uint8Array, options?: ImporterOptions): Promise<CID> {
    return this.#import([{ content }], options);
  }

  folder(tree: Tree, options?: ImporterOptions): Promise<CID> {
    const files = Object.entries(tree).map(([path, data]) => ({
      path,
      content: Buffer.from(data),
    }));
    return this.#import(files, { ...options, wrapWithDirectory: true });
  }

  block(data: string | Uint8Array, codec: number = raw.code): CID {
    const bytes = Buffer.from(data);
    const cid = CID.createV1(
      codec,
      createDigest(0x12, createHash("sha256").update(bytes).digest()),
    );
    this.blocks.push({ cid, bytes });
    return cid;
  }

  /** A node that no importer would make. */
  node(fields: UnixFSOptions, links: [name: string, cid: CID][] = []): CID {
    const Links = links.map(([Name, Hash]) => ({ Name, Hash }));
    const Data = new UnixFS(fields).marshal();
    return this.block(dagPb.encode(dagPb.prepare({ Data, Links })), dagPb.code);
  }

  /** Names the first block as its root, which a client has to ignore. */
  car(blocks = this.blocks): Buffer {
    const roots = [this.blocks[0]!.cid];
    const size = blocks.reduce((sum, block) => sum + carWriter.blockLength(block), 0);
    const buffer = new ArrayBuffer(size + carWriter.headerLength({ roots }));
    const writer = carWriter.createWriter(buffer, { roots });
    for (const block of blocks) writer.write(block);
    return Buffer.from(writer.close());
  }

  async #import(files: Parameters<typeof importer>[0], options?: ImporterOptions): Promise<CID> {
    const put: WritableStorage["put"] = (cid, bytes) => {
      this.blocks.push({ cid, bytes: bytes as Uint8Array });
      return cid;
    };
    let root: CID | undefined;
    for await (const { cid } of importer(files, { put }, options)) root = cid;
    return root!;
  }
}

/** A gateway that serves `car` for every trustless request: as it is, with one bit changed, or only half of it. */
export function gateway(car: Uint8Array, fault?: "lies" | "cuts off"): Promise<Site> {
  const body = Buffer.from(car);
  if (fault === "lies") body[body.length - 1]! ^= 1;
  return serveHttp(({ url = "", headers }, response) => {
    const isTrustless =
      /^\/ipfs\/\w+\?format=car$/.test(url) && headers.accept?.includes("application/vnd.ipld.car");
    if (!isTrustless) return response.writeHead(400).end();
    response.writeHead(200, { "content-type": "application/vnd.ipld.car; version=1" });
    if (fault !== "cuts off") return response.end(body);
    return response.write(body.subarray(0, body.length >> 1), () => response.destroy());
  });
}

/** A gateway that serves the blocks of `dag` one by one, and leaves a request for a CAR to `onCar`. */
export function blockGateway(
  { blocks }: Pick<Dag, "blocks">,
  onCar: Handler = (_, response) => response.writeHead(406).end(),
): Promise<Site> {
  const byPath = new Map(
    blocks.map(({ cid, bytes }) => [`/ipfs/${cid.toString()}?format=raw`, bytes]),
  );
  return serveHttp((request, response) => {
    if (request.headers.accept !== "application/vnd.ipld.raw") return onCar(request, response);
    const block = byPath.get(request.url!);
    return response.writeHead(block ? 200 : 404).end(block);
  });
}

export function useGateways(app: App, ...sites: { url: string }[]): App {
  app.configure(`[ipfs]\ngateways = ${JSON.stringify(sites.map(({ url }) => url))}`);
  return app;
}

/** A project that depends on `gears` at `cid`. */
export function wantingGears(cid: CID | string, ...sites: { url: string }[]): App {
  return useGateways(project().dependency("gears", { ipfs: cid.toString() }).build(), ...sites);
}
