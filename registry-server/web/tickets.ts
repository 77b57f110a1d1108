// A sandboxed page has no origin, so a browser sends no cookie for its styles and images. On a
// private registry their address holds a ticket instead: permission to read one release's docs for a
// while. Its key is the stored hash of the visitor's token, so that every replica can check it, and
// it ends with that token.

import { createHmac, timingSafeEqual } from "node:crypto";
import { nameKey } from "../../lib/formats/names.ts";
import { isUsable } from "../domain/users.ts";
import type { Caller, Metadata } from "../storage/index.ts";

const HOUR_MS = 60 * 60 * 1000;
/** It looks like a token, so that the log hides it like one. */
const TICKET = /^cog_([0-9a-f]{12})-(\d{1,9})-[0-9a-f]{32}$/;

interface Subject {
  readonly name: string;
  readonly version: string;
}

/** It lasts to the end of the next hour, and stays the same within this one, which lets a browser cache. */
export function ticketFor({ tokenHash, token }: Caller, subject: Subject): string {
  return signed(tokenHash, token.id, Math.floor(Date.now() / HOUR_MS) + 2, subject);
}

export async function isValidTicket(
  metadata: Metadata,
  ticket: string,
  subject: Subject,
): Promise<boolean> {
  const [, id, end] = TICKET.exec(ticket) ?? [];
  if (id === undefined || Number(end) * HOUR_MS <= Date.now()) return false;
  const given = Buffer.from(ticket);
  const tokenHash = (await metadata.tokens.hashesOf(id)).find((hash) => {
    const expected = Buffer.from(signed(hash, id, Number(end), subject));
    return expected.length === given.length && timingSafeEqual(expected, given);
  });
  const caller = tokenHash === undefined ? undefined : await metadata.findCaller(tokenHash);
  return caller !== undefined && isUsable(caller);
}

function signed(tokenHash: string, id: string, end: number, { name, version }: Subject): string {
  const text = `cog-docs-v1\n${nameKey(name)}\n${version}\n${end}\n`;
  const mac = createHmac("sha256", tokenHash).update(text).digest("hex");
  return `cog_${id}-${end}-${mac.slice(0, 32)}`;
}
