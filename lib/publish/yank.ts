import type { Context } from "../sources/context.ts";
import { releasePath, type Yank, YankSchema } from "../formats/protocol/index.ts";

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
