import * as fs from "node:fs";
import { dirname } from "node:path";
import { createWriter, estimateHeaderLength, headerLength } from "@ipld/car/buffer-writer";
import { importByteStream, type WritableStorage } from "ipfs-unixfs-importer";
import { fixedSize } from "ipfs-unixfs-importer/chunker";
import { balanced } from "ipfs-unixfs-importer/layout";
import { type CID, varint } from "multiformats";
import { makeFolder, removeFile, temporaryName, renamePath } from "../../base/files/index.ts";

/** Writes the file at `source` as a CARv1 at `target`, whole or not at all, and returns its CID. */
export async function writeCar(source: string, target: string): Promise<string> {
  makeFolder(dirname(target));
  const temporary = temporaryName(target);
  try {
    const file = fs.openSync(temporary, "wx");
    const root = await fill(file, source).finally(() => fs.closeSync(file));
    renamePath(temporary, target);
    return root.toString();
  } finally {
    removeFile(temporary);
  }
}

async function fill(file: number, source: string): Promise<CID> {
  // The header names the root, which is known last; every SHA-256 CIDv1 takes the same room.
  fs.writeFileSync(file, Buffer.alloc(estimateHeaderLength(1)));
  const put: WritableStorage["put"] = (cid, block) => {
    if (!(block instanceof Uint8Array)) throw new Error("the importer gave a block in pieces");
    const length = cid.bytes.length + block.length;
    const prefix = varint.encodeTo(length, new Uint8Array(varint.encodingLength(length)));
    fs.writeFileSync(file, Buffer.concat([prefix, cid.bytes, block]));
    return cid;
  };
  // A change to any of these changes the CID of every archive.
  const { cid } = await importByteStream(
    fs.createReadStream(source),
    { put },
    {
      cidVersion: 1,
      rawLeaves: true,
      reduceSingleLeafToSelf: true,
      fieldOrder: "links-first",
      chunker: fixedSize({ chunkSize: 262_144 }),
      layout: balanced({ maxChildrenPerNode: 174 }),
      blockWriteConcurrency: 1,
    },
  );
  const roots = [cid];
  const header = createWriter(new ArrayBuffer(headerLength({ roots })), { roots }).close();
  fs.writeSync(file, header, 0, header.length, 0);
  fs.fsyncSync(file);
  return cid;
}
