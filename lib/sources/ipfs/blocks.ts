import * as fs from "node:fs";
import { join } from "node:path";
import { asyncIterableReader, readBlockHead, readHeader } from "@ipld/car/decoder";
import type { CID } from "multiformats/cid";
import { messageOf } from "../../base/errors/index.ts";
import { makeFolder, temporaryName } from "../../base/files/index.ts";
import { ConnectionError, limited } from "../../base/http/index.ts";
import { LIMITS } from "../../base/limits.ts";
import { byteSize, excerpt } from "../../base/text/index.ts";
import { checkHash, inlineBlock, matches } from "./cid.ts";

/** This gateway failed, and another may not. The message follows the gateway's address in a sentence. */
export class GatewayFault extends Error {}

/** The gateway sent false data, and is asked for nothing more. */
export class FalseBlock extends GatewayFault {}

/** The verified blocks from one gateway. They wait on disk, since a CAR may be in any order. */
export class Blocks {
  readonly #file: number;
  readonly #places = new Map<string, { readonly start: number; readonly size: number }>();
  #end = 0;

  constructor(folder: string) {
    makeFolder(folder);
    const path = temporaryName(join(folder, "blocks"));
    this.#file = fs.openSync(path, "wx+", 0o600);
    // Without a name, the file goes when the process does, however that ends.
    fs.unlinkSync(path);
  }

  async addCar(car: AsyncIterable<Uint8Array>): Promise<void> {
    for await (const { cid, bytes } of sectionsOf(car)) this.add(cid, bytes);
  }

  add(cid: CID, bytes: Uint8Array): void {
    const isTrue = matches(cid, bytes);
    if (isTrue === false)
      throw new FalseBlock(`sent a block that does not match its CID, ${cid.toString()}`);
    if (!isTrue || this.#places.has(keyOf(cid))) return;
    fs.writeFileSync(this.#file, bytes);
    this.#places.set(keyOf(cid), { start: this.#end, size: bytes.length });
    this.#end += bytes.length;
  }

  /** Refuses a CID that could not be verified, so that none such is asked for. */
  has(cid: CID): boolean {
    checkHash(cid);
    return inlineBlock(cid) !== undefined || this.#places.has(keyOf(cid));
  }

  get(cid: CID): Uint8Array {
    checkHash(cid);
    const inline = inlineBlock(cid);
    if (inline) return inline;
    const place = this.#places.get(keyOf(cid));
    if (place === undefined) throw new GatewayFault(`left out the block ${cid.toString()}`);
    const bytes = Buffer.alloc(place.size);
    fs.readSync(this.#file, bytes, 0, place.size, place.start);
    return bytes;
  }

  close(): void {
    fs.closeSync(this.#file);
  }
}

// By hash alone, so that the v0 and v1 CIDs of one block find each other.
function keyOf({ multihash }: CID): string {
  return Buffer.from(multihash.bytes).toString("latin1");
}

async function* sectionsOf(
  car: AsyncIterable<Uint8Array>,
): AsyncIterable<{ cid: CID; bytes: Uint8Array }> {
  const reader = asyncIterableReader(limited(car, LIMITS.ipfsBytes));
  // The decoder would buffer whatever length a header, CID or block declares.
  const exactly = reader.exactly.bind(reader);
  reader.exactly = (length, seek) => {
    if (length >= 0 && length <= LIMITS.ipfsBlockBytes) return exactly(length, seek);
    throw new Error(`a block's length is not within ${byteSize(LIMITS.ipfsBlockBytes)}`);
  };
  try {
    await readHeader(reader, 1);
    for (let seen = 0; (await reader.upTo(1)).length > 0; seen++) {
      if (seen === LIMITS.ipfsNodes) throw new Error(`it has more than ${seen} blocks`);
      const { cid, blockLength } = await readBlockHead(reader);
      yield { cid, bytes: await reader.exactly(blockLength, true) };
    }
  } catch (error) {
    // The HTTP client tries again.
    if (error instanceof ConnectionError) throw error;
    throw new GatewayFault(`did not send a whole, valid CAR: ${excerpt(messageOf(error), 200)}`);
  }
}
