import { CogError } from "../base/errors/index.ts";
import { type Deprecated, DeprecatedSchema, type Deprecation } from "../formats/protocol/index.ts";
import type { Context } from "../sources/context.ts";

export async function setDeprecation(
  context: Context,
  name: string,
  json: Deprecation,
): Promise<Deprecated> {
  const { connection } = context.registry();
  connection.requireToken();
  const path = `/v1/cogs/${name}/deprecation`;
  try {
    return await connection.call({ method: "PUT", path, json }, DeprecatedSchema);
  } catch (error) {
    // A cog that is missing has the code `unknown-cog`, so this one is about the route.
    if (!(error instanceof CogError) || error.code !== "not-found") throw error;
    throw new CogError("no-deprecations", `${connection.url} does not support deprecation`, {
      causes: ["it runs an older cog, which has no such route"],
      hint: "its operator can upgrade cog; until then, `cog yank --reason` withdraws a release with a message",
    });
  }
}
