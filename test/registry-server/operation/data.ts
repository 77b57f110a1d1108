import { join } from "node:path";
import { sha256Hex } from "../../../lib/formats/signing/index.ts";
import { advise, advisory } from "../../maintenance/audit/advisories.ts";
import { cog } from "../../support/command.ts";
import { type Registry, startRegistry } from "../../support/registry.ts";
import { readTree, scratch } from "../../support/scratch.ts";

export const operator = (verb: string, data: string, ...args: string[]) =>
  cog(["registry", verb, ...args, "--data", data]);

export function deprecate(
  registry: Registry,
  name: string,
  message: string | null,
  versions?: string,
) {
  const [path, body] = [`/v1/cogs/${name}/deprecation`, JSON.stringify({ versions, message })];
  return registry.post(path, { "content-type": "application/json" }, body, "PUT");
}

export function storedAt(data: string, archive: string | Uint8Array): string {
  const hex = sha256Hex(archive);
  return join(data, "blobs", hex.slice(0, 2), hex);
}

/** With text that is hard to carry, and more search terms than a page of rows. */
export async function stockedRegistry(): Promise<Registry> {
  const registry = await startRegistry();
  const words = Array.from({ length: 40 }, (_, index) => `w${index}ord`).join(" ");
  await registry.package("gears").set("cog", "description", `Zähne ⚙ '"\\ ${words}`).publish();
  await registry.package("gears", "1.1.0").publish();
  await registry.package("clock").dependency("gears", "1").publish();
  await registry.yank("gears", "1.1.0", "one\u2028two\nthree");
  await advise(registry, advisory("VSA-1", "gears"));
  return registry;
}

export async function backUp(data: string, ...args: string[]): Promise<string> {
  const folder = join(scratch(), "backup");
  await operator("backup", data, folder, ...args).succeeds();
  return folder;
}

/** All of a backup but its date. */
export function contentsOf(folder: string): Record<string, string> {
  const tree = readTree(folder);
  return { ...tree, "backup.json": tree["backup.json"]!.replace(/"created":"[^"]+"/, "") };
}
