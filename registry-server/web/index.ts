// The pages that people read. `docs/reference/web.md` describes them.

import type { FastifyInstance } from "fastify";
import type { AccessOptions } from "../options.ts";
import { readsOf } from "../routes/reads.ts";
import type { Storage } from "../storage/index.ts";
import { SiteContent } from "./content/index.ts";
import { assetRoutes } from "./routes/assets.ts";
import { browseRoutes } from "./routes/browse.ts";
import { cogRoutes } from "./routes/cogs.ts";
import { docsRoutes } from "./routes/docs.ts";
import { sessionRoutes } from "./routes/session.ts";

export { wantsPage, writeFailurePage } from "./routes/failures.ts";

export function webRoutes(scope: FastifyInstance, storage: Storage, access: AccessOptions): void {
  const content = new SiteContent(storage, readsOf(scope));
  const isPrivate = access.private ?? false;
  assetRoutes(scope);
  browseRoutes(scope, storage.metadata);
  cogRoutes(scope, content);
  docsRoutes(scope, content, isPrivate);
  if (isPrivate) sessionRoutes(scope, storage.metadata);
}
