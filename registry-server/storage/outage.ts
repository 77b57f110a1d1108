import { CogError, messageOf, systemCode } from "../../lib/base/errors/index.ts";

/** Storage is full or unreachable, which may be temporary. Its causes are for the operator alone. */
export class Outage extends CogError {}

export function unavailable(part: "database" | "archive store", cause: string): Outage {
  return new Outage("storage-unavailable", `the registry's ${part} is unavailable`, {
    causes: [cause],
    hint: "try again shortly; if it lasts, the operator should check its address and credentials",
  });
}

export function storageFull(cause: string): Outage {
  return new Outage("storage-full", "the registry's storage is full", {
    causes: [cause],
    hint: "try again once the operator has made room",
  });
}

/** Also recognises what the file system and SQLite throw. */
export function asOutage(error: unknown): Outage | undefined {
  if (error instanceof Outage) return error;
  const code = systemCode(error) ?? "";
  if (["ENOSPC", "EDQUOT", "SQLITE_FULL"].includes(code)) return storageFull(messageOf(error));
  if (/^SQLITE_(BUSY|IOERR)/.test(code)) return unavailable("database", messageOf(error));
  return undefined;
}

/** Node's error for a host with several addresses has a code and no message. */
export function causeOf(error: unknown): string {
  return messageOf(error) || (systemCode(error) ?? "the connection failed");
}
