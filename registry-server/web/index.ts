// The pages that people read. `docs/reference/web.md` describes them.

import type { FastifyInstance } from "fastify";
import type { AccessOptions } from "../options.ts";
import { readsOf } from "../routes/reads.ts";
import type { Storage } from "../storage/index.ts";
import { Library } from "./content/index.ts";
import { assetRoutes } from "./routes/assets.ts";
import { browseRoutes } from "./routes/browse.ts";
import { cogRoutes } from "./routes/cogs.ts";
import { docsRoutes } from "./routes/docs.ts";
import { sessionRoutes } from "./routes/session.ts";

export { wantsPage, writeFailurePage } from "./routes/failures.ts";

export function webRoutes(scope: FastifyInstance, storage: Storage, access: AccessOptions): void {
  const library = new Library(storage, readsOf(scope));
  const isPrivate = access.private ?? false;
  assetRoutes(scope);
  browseRoutes(scope, storage.metadata);
  cogRoutes(scope, library);
  docsRoutes(scope, library, isPrivate);
  if (isPrivate) sessionRoutes(scope, storage.metadata);
}
