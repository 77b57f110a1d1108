import { CogError } from "../../lib/base/errors/index.ts";
import { nameKey } from "../../lib/formats/names.ts";
import type { Order, OrderResult } from "../../lib/formats/protocol/index.ts";
import { checkVersion } from "../../lib/resolver/index.ts";
import { sha256Hex } from "../../lib/formats/signing/index.ts";
import type { Storage, Takedown } from "../storage/index.ts";
import { publishedName, unknownVersion } from "./catalogue.ts";
import { unknownToken } from "./tokens.ts";
import { attest, knownUser, newToken, resetKey } from "./users.ts";

/** `actor` is the admin who gave the order over HTTP, or null for the operator. */
export async function carryOut(
  storage: Storage,
  order: Order,
  actor: string | null,
): Promise<OrderResult> {
  const { metadata } = storage;
  if (order.action === "read-log")
    return { log: await metadata.moderation.log(order.limit, order.skip) };
  if (order.action === "take-down") return takeDown(storage, order, actor);
  const user = await knownUser(metadata, order.user);
  switch (order.action) {
    case "attest":
      await attest(metadata, user, order.identity, order.attested, actor);
      return {};
    case "disable":
    case "enable":
      await metadata.moderation.setDisabled(user, order.action === "disable", actor);
      return {};
    case "reset-key":
      return { token: await resetKey(metadata, user, actor) };
    case "issue-token": {
      const token = newToken();
      await metadata.tokens.issue(user, sha256Hex(token), actor);
      return { token };
    }
    case "list-tokens":
      return { tokens: await metadata.tokens.list(user) };
    case "revoke-token": {
      const tokens = await metadata.tokens.revoke(user, order.id, actor);
      if (tokens.length === 0) throw unknownToken();
      return { tokens };
    }
  }
}

async function takeDown(
  { metadata, blobs }: Storage,
  order: Takedown,
  actor: string | null,
): Promise<OrderResult> {
  if ((await metadata.mirrored.names()).includes(nameKey(order.name))) {
    throw new CogError("name-mirrored", `\`${order.name}\` is mirrored from the upstream`, {
      hint: "have it taken down there; this mirror follows when it next revalidates the entry",
    });
  }
  const [name, version] = [await publishedName(metadata, order.name), checkVersion(order.version)];
  const checksum = await metadata.moderation.takeDown({ ...order, name, version }, actor);
  if (checksum === undefined) throw unknownVersion(name, version);
  // A CDN in front of the store would go on serving it.
  await blobs.remove(checksum);
  return {};
}
