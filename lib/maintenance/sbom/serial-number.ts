import { createHash } from "node:crypto";

/** A random UUID that sets our names apart from others'. Changing it changes every serial number. */
const NAMESPACE = Buffer.from("7c0e5b1a93d64f28b4e1c65a0d27f839", "hex");

/** A name-based UUID (version 5 of RFC 4122, which CycloneDX cites), with `content` as the name. */
export function serialNumberOf(content: string): string {
  const bytes = createHash("sha1").update(NAMESPACE).update(content).digest();
  bytes.writeUInt8((bytes.readUInt8(6) & 0x0f) | 0x50, 6);
  bytes.writeUInt8((bytes.readUInt8(8) & 0x3f) | 0x80, 8);
  const hex = bytes.toString("hex", 0, 16);
  return `urn:uuid:${hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-")}`;
}
