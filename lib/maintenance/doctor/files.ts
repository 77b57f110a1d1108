import { accessSync, constants, existsSync, readdirSync, statfsSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { ifExists, refuseBrokenLink } from "../../base/files/index.ts";
import { credentialsPath, type Home, readLogins } from "../../project/home/index.ts";
import type { Store } from "../../store/index.ts";
import { byteSize, count } from "../../base/text/index.ts";
import type { Finding, Notes } from "./model.ts";

/** `detail` with the mode of the secret file at `path`. */
export function withMode(path: string, detail: string): Finding {
  // Windows has no such modes.
  if (process.platform === "win32") return { status: "ok", detail };
  const mode = statSync(path).mode & 0o777;
  const shown = `${detail}, mode ${mode.toString(8).padStart(4, "0")}`;
  if ((mode & 0o077) === 0) return { status: "ok", detail: shown };
  const hint = "make it yours alone with `chmod 600`";
  return { status: "problem", detail: `${shown}: it is open to other users`, hint };
}

/** Returns whether the logins can be read. */
export async function checkCredentials(notes: Notes, home: Home): Promise<boolean> {
  const path = credentialsPath(home);
  const logins = await notes.attempt("credentials", () => readLogins(home));
  if (logins && existsSync(path))
    notes.add("credentials", withMode(path, `${count(logins.size, "login")} in ${path}`));
  return logins !== undefined;
}

export function checkStore({ folder }: Store): Finding {
  refuseBrokenLink(folder);
  let nearest = folder;
  while (!existsSync(nearest) && nearest !== dirname(nearest)) nearest = dirname(nearest);
  if (!statSync(nearest).isDirectory()) {
    const hint = "move that file away, or set VERUM_HOME to a folder";
    return { status: "problem", detail: `${nearest} is not a folder`, hint };
  }
  const entries = ifExists(() => readdirSync(join(folder, "cogs")))?.length ?? 0;
  const { bavail, bsize } = statfsSync(nearest);
  const detail = `${count(entries, "cog")} in ${folder}, ${byteSize(bavail * bsize)} free`;
  if (bavail > 0 && isWritable(nearest)) return { status: "ok", detail };
  return {
    // A read-only store serves what it has.
    status: entries > 0 ? "warning" : "problem",
    detail: `${detail}: nothing can be added`,
    hint: `make ${nearest} writable and free some space, or set VERUM_HOME to another folder`,
  };
}

function isWritable(folder: string): boolean {
  try {
    accessSync(folder, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}
