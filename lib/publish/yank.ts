import type { Context } from "../context/index.ts";
import { releasePath, type Yank, YankSchema } from "../protocol/index.ts";

export function setYank(
  context: Context,
  name: string,
  version: string,
  json: Yank,
): Promise<Yank> {
  const { connection } = context.registry();
  connection.requireToken();
  const path = `${releasePath(name, version)}/yank`;
  return connection.call({ method: "PUT", path, json }, YankSchema);
}
