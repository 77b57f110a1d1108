import { nameKey } from "../names/index.ts";
import { compareVersions } from "../resolver/index.ts";
import { Catalog, type Offer, type Request } from "../sources/index.ts";
import type { Finding } from "./audit.ts";
import type { Auditor } from "./auditor.ts";
import type { Database } from "./database.ts";

type Offers = ReturnType<Catalog["offers"]>;

/** Rules out downgrades and flawed versions, so that the solver avoids them and can say why it failed. */
export class SafeCatalog extends Catalog {
  /** The findings that a solution may still have. */
  readonly tolerated = new Set<Finding>();
  readonly #auditor: Auditor;

  constructor(auditor: Auditor, options: ConstructorParameters<typeof Catalog>[0]) {
    super(options);
    this.#auditor = auditor;
  }

  override offers(request: Request, scope: Parameters<Catalog["offers"]>[1]): Offers {
    const offers = super.offers(request, scope);
    if (request.origin.kind !== "registry" || this.members.has(request.id)) return offers;
    return Promise.all([offers, this.#auditor.database(request.origin.url)]).then(
      ([listed, database]) =>
        listed?.map((offer) => {
          const excluded =
            this.#objection(request, offer, database) ?? offer.excluded ?? refusalOf(offer);
          // Spreading would run the offer's getters, which are lazy because they are costly.
          return Object.create(offer, { excluded: { value: excluded } }) as Offer;
        }),
    );
  }

  #objection(request: Request, { name, version }: Offer, database: Database): string | undefined {
    if (this.pinsFor(request).some((pin) => compareVersions(version, pin.version) < 0))
      return "would be a downgrade";
    const key = nameKey(name);
    const tolerated = [...this.tolerated].filter((finding) => nameKey(finding.name) === key);
    const isTolerated = (names: ReadonlySet<string>): boolean =>
      tolerated.some(({ id, aliases }) => [id, ...aliases].some((known) => names.has(known)));
    const flaw = database
      .flawsOf(key, version)
      .find(({ names }) => !isTolerated(names) && !this.#auditor.ignoreFor(names));
    return flaw && `is affected by ${flaw.advisories[0]?.id}`;
  }
}

function refusalOf(offer: Offer): string | undefined {
  const error = offer.refusal?.();
  return error && `is refused (${[error.message, ...error.causes].join("; ")})`;
}
