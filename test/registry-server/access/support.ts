import { cog, type Run } from "../../support/command.ts";
import type { Registry } from "../../support/registry.ts";

export function call(
  registry: Registry,
  token: string,
  path: string,
  json?: unknown,
  method = "POST",
) {
  const headers = { authorization: `Bearer ${token}`, "content-type": "application/json" };
  const write = json === undefined ? {} : { method, body: JSON.stringify(json) };
  return fetch(registry.url + path, { headers, ...write });
}

export async function status(...args: Parameters<typeof call>): Promise<number> {
  return (await call(...args)).status;
}

export async function mint(
  registry: Registry,
  wanted: object,
  maker = registry.token,
): Promise<string> {
  const reply = await call(registry, maker, "/v1/tokens", wanted);
  if (!reply.ok) throw new Error(await reply.text());
  return ((await reply.json()) as { token: string }).token;
}

export function as(registry: Registry, token: string, ...args: string[]): Run {
  return cog(args, { env: { VERUM_REGISTRY: registry.url, VERUM_TOKEN: token } });
}

export function onData(registry: Registry, ...args: string[]): Run {
  return cog(["registry", ...args, "--data", registry.server.data]);
}

export function advisory(id: string, name: string, details = "") {
  const affected = [{ package: { ecosystem: "Verum", name }, versions: ["1.0.0"] }];
  return { id, modified: "2026-01-01T00:00:00Z", summary: "A flaw", details, affected };
}
