import type { OriginOf } from "../formats/origin.ts";
import type { Context } from "./context.ts";
import { withRepository } from "./git/index.ts";

/** The whole id of the commit that `revision` names in the repository of the cog `name`. */
export function gitCommit(
  context: Context,
  name: string,
  origin: OriginOf<"git">,
  revision: string,
): Promise<string> {
  context.trust.refuseBlocked(name, origin);
  return withRepository(context, origin.url, (repository) =>
    repository.resolve({ kind: "rev", name: revision }),
  );
}
