import { getOrAdd } from "./collections.ts";
import type { Flag } from "./features.ts";
import { newVariable, type Variable } from "./incompatibility.ts";
import type { Dependency, Listing, PackageId, Provider } from "./model.ts";
import { VersionList } from "./version-list.ts";
import { ON } from "./version-set.ts";

type ListingResult = { readonly list: VersionList } | { readonly error: unknown };

/** The solver's variables for the packages and flags seen so far. It alone calls the provider. */
export class PackageTable {
  /** In the order in which they arrived. */
  readonly packages = new Map<PackageId, Variable>();
  /** What the provider rejected with, kept until the listing proves to be needed. */
  readonly failures = new Map<PackageId, unknown>();
  private readonly flags = new Map<PackageId, Map<Flag, Variable>>();
  private readonly requests = new Map<PackageId, Promise<ListingResult>>();
  private readonly provider: Provider;

  constructor(provider: Provider) {
    this.provider = provider;
  }

  /** Requests the package's listing if it is new. Returns `undefined` until the listing is received. */
  request(dependency: Dependency): Variable | undefined {
    const { id } = dependency;
    if (!this.packages.has(id) && !this.requests.has(id) && !this.failures.has(id))
      this.ask(dependency);
    return this.packages.get(id);
  }

  /** Records listings in the order of `ids`, so that their order of arrival cannot change the solution. */
  async receive(ids: Iterable<PackageId>): Promise<void> {
    for (const id of ids) {
      const request = this.requests.get(id);
      if (request === undefined) continue;
      this.requests.delete(id);
      this.record(id, await request);
    }
  }

  flag(id: PackageId, flag: Flag): Variable {
    const flags = getOrAdd(this.flags, id, () => new Map<Flag, Variable>());
    return getOrAdd(flags, flag, () => newVariable(id, flag, undefined, ON));
  }

  flagsOf(id: PackageId): Iterable<Variable> {
    return this.flags.get(id)?.values() ?? [];
  }

  private ask(dependency: Dependency): void {
    const { id, name } = dependency;
    const result = (listing: Listing | undefined): ListingResult => ({
      list: new VersionList(name, listing),
    });
    const reply = this.provider(dependency);
    if (reply === undefined || !("then" in reply)) this.record(id, result(reply));
    else
      this.requests.set(
        id,
        reply.then(result).catch((error: unknown) => ({ error })),
      );
  }

  private record(id: PackageId, result: ListingResult): void {
    if ("error" in result) this.failures.set(id, result.error);
    else this.packages.set(id, newVariable(id, undefined, result.list, result.list.all));
  }
}
