import * as fs from "node:fs";
import { handOver } from "./owner.ts";
import { ifAllowed } from "./read.ts";
import { isRefusal, retrying, retryingAsync } from "./refusals.ts";

/** Moves new work to its place, with the owner that it should have there. A passing refusal is waited out. */
export function renamePath(from: string, to: string): void {
  handOver(from, to);
  retrying(() => fs.renameSync(from, to), mayPassOnto(to));
}

export function renamePathAsync(from: string, to: string): Promise<void> {
  handOver(from, to);
  return retryingAsync(() => fs.promises.rename(from, to), mayPassOnto(to));
}

/** Windows refuses a rename onto a folder with the same code, and no wait changes that. */
function mayPassOnto(to: string): (error: unknown) => boolean {
  return (error) => isRefusal(error) && !ifAllowed(() => fs.lstatSync(to))?.isDirectory();
}
