import { nameKey } from "../../formats/names.ts";
import { compareVersions } from "../../resolver/index.ts";
import { Catalog, type Candidate, type Request } from "../../sources/index.ts";
import type { Finding } from "./audit.ts";
import type { Auditor } from "./auditor.ts";
import type { Database } from "./database.ts";

type Candidates = ReturnType<Catalog["candidates"]>;

/** Rules out downgrades and flawed versions, so that the solver avoids them and can say why it failed. */
export class SafeCatalog extends Catalog {
  /** The findings that a solution may still have. */
  readonly tolerated = new Set<Finding>();
  readonly #auditor: Auditor;

  constructor(auditor: Auditor, options: ConstructorParameters<typeof Catalog>[0]) {
    super(options);
    this.#auditor = auditor;
  }

  override candidates(request: Request, scope: Parameters<Catalog["candidates"]>[1]): Candidates {
    const candidates = super.candidates(request, scope);
    if (request.origin.kind !== "registry" || this.members.has(request.id)) return candidates;
    return Promise.all([candidates, this.#auditor.database(request.origin.url)]).then(
      ([listed, database]) =>
        listed?.map((candidate) => {
          const excluded =
            this.#objection(request, candidate, database) ??
            candidate.excluded ??
            this.#refusal(candidate);
          // Spreading would run the candidate's getters, which are lazy because they are costly.
          return Object.create(candidate, { excluded: { value: excluded } }) as Candidate;
        }),
    );
  }

  #refusal(candidate: Candidate): string | undefined {
    const error = this.refusal(candidate);
    return error && `is refused (${[error.message, ...error.causes].join("; ")})`;
  }

  #objection(
    request: Request,
    { name, version }: Candidate,
    database: Database,
  ): string | undefined {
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
