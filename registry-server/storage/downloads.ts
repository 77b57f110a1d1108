import type { Digest } from "../../lib/formats/signing/index.ts";

/** How often each archive was fetched. */
export interface Downloads {
  /** Adds all of the counts or none, so replicas need no agreement and a failure can be retried. */
  add(counts: ReadonlyMap<Digest, number>): Promise<void>;
  /** The counts for those releases of the cog that were ever fetched. */
  ofCog(name: string): Promise<Map<Digest, number>>;
}
