import { CogError } from "../base/errors/index.ts";
import { keysSince, type LogKey } from "../formats/log/index.ts";
import type { Context } from "./context.ts";

/** A lock's keys once the registry `from` is at `to`. Its key moves with it, unless `to` answers with another log or none. */
export async function movedLogKeys(
  context: Context,
  keys: ReadonlyMap<string, LogKey>,
  from: string,
  to: string,
): Promise<ReadonlyMap<string, LogKey>> {
  const key = keys.get(from);
  if (key === undefined || keys.has(to)) return keys;
  if (context.offline || (await maySign(key, context, to))) return new Map([...keys, [to, key]]);
  context.reporter.warn(
    `${to} does not have the transparency log of ${from}, so the lock's key for it is dropped; the next install pins what it finds there`,
  );
  return keys;
}

async function maySign(key: LogKey, context: Context, url: string): Promise<boolean> {
  try {
    const head = await context.registry(url).log.remote.head();
    return head !== undefined && keysSince(key, head) !== undefined;
  } catch (error) {
    if (error instanceof CogError) return true;
    throw error;
  }
}
