import { CogError } from "../../lib/base/errors/index.ts";
import { nameKey } from "../../lib/formats/names.ts";
import type { AdminCommand, AdminResult } from "../../lib/formats/protocol/index.ts";
import { checkVersion } from "../../lib/resolver/index.ts";
import { sha256Hex } from "../../lib/formats/signing/index.ts";
import type { Storage, Takedown } from "../storage/index.ts";
import { publishedName, unknownVersion } from "./cogs.ts";
import { unknownToken } from "./tokens.ts";
import { attest, knownUser, newToken, resetKey } from "./users.ts";

/** `actor` is the admin who sent the command over HTTP, or null for the operator. */
export async function execute(
  storage: Storage,
  command: AdminCommand,
  actor: string | null,
): Promise<AdminResult> {
  const { metadata } = storage;
  if (command.action === "read-log")
    return { log: await metadata.moderation.log(command.limit, command.skip) };
  if (command.action === "take-down") return takeDown(storage, command, actor);
  const user = await knownUser(metadata, command.user);
  switch (command.action) {
    case "attest":
      await attest(metadata, user, command.identity, command.attested, actor);
      return {};
    case "disable":
    case "enable":
      await metadata.moderation.setDisabled(user, command.action === "disable", actor);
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
      const tokens = await metadata.tokens.revoke(user, command.id, actor);
      if (tokens.length === 0) throw unknownToken();
      return { tokens };
    }
  }
}

async function takeDown(
  { metadata, blobs }: Storage,
  command: Takedown,
  actor: string | null,
): Promise<AdminResult> {
  if ((await metadata.mirrored.names()).includes(nameKey(command.name))) {
    throw new CogError("name-mirrored", `\`${command.name}\` is mirrored from the upstream`, {
      hint: "have it taken down there; this mirror follows when it next revalidates the entry",
    });
  }
  const [name, version] = [
    await publishedName(metadata, command.name),
    checkVersion(command.version),
  ];
  const checksum = await metadata.moderation.takeDown({ ...command, name, version }, actor);
  if (checksum === undefined) throw unknownVersion(name, version);
  // A CDN in front of the store would go on serving it.
  await blobs.remove(checksum);
  return {};
}
