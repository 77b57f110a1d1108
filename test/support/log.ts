// Mirrors, copies and outages of a registry, for the tests of its transparency log.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { attachProofs, detachProofs } from "../../lib/formats/log/index.ts";
import type { CogIndex } from "../../lib/formats/protocol/index.ts";
import { backUp, operator } from "../registry-server/operation/data.ts";
import { serveFolder } from "./http.ts";
import type { App } from "./project.ts";
import { Registry } from "./registry.ts";
import { scratch, writeTree } from "./scratch.ts";
import { serve } from "./server.ts";

export async function logKeyOf({ url }: { url: string }): Promise<string> {
  return (await (await fetch(`${url}/v1/log/key`)).text()).trim();
}

export async function sizeOf({ url }: { url: string }): Promise<number> {
  return Number((await (await fetch(`${url}/v1/log/checkpoint`)).text()).split("\n")[1]);
}

/** A static mirror of the registry as it is now, which the test can edit. */
export async function exportOf({ server }: Pick<Registry, "server">, ...flags: string[]) {
  const folder = scratch();
  const renew = () => operator("export", server.data, folder, ...flags).succeeds();
  await renew();
  const read = (path: string) => readFileSync(join(folder, "v1", path), "utf8");
  const write = (path: string, text: string) => writeTree(folder, { [`v1/${path}`]: text });
  /** Changes a reply and leaves its proofs. */
  const edit = (path: string, change: (reply: CogIndex) => object) => {
    const { body, proofs } = detachProofs(read(path));
    write(path, attachProofs({ body: JSON.stringify(change(JSON.parse(body))), proofs }));
  };
  return Object.assign(await serveFolder(folder), { folder, renew, read, write, edit });
}

/** A second registry from a backup of the first, with the same key. */
export async function restoredCopy(registry: Registry): Promise<Registry> {
  const data = scratch();
  await operator("restore", data, await backUp(registry.server.data)).succeeds();
  return new Registry(await serve({ data }), registry.token);
}

/** Replaces the home's settings. `more` continues the registry's section. */
export function useMirrors(app: App, mirrors: { url: string }[], more = ""): App {
  const list = JSON.stringify(mirrors.map(({ url }) => url));
  const config = `[http]\nretries = 0\n[registries.main]\nindex = "${app.registry}"\nmirrors = ${list}\n${more}\n`;
  writeTree(app.home, { "config.toml": config });
  return app;
}
