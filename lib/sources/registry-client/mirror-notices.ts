import type { CogError } from "../../base/errors/index.ts";
import { describeDuration } from "../../base/text/index.ts";

const MINUTE_MS = 60_000;

/** Tells the user that a registry's mirrors are in use, once and not for each request. */
export class MirrorNotices {
  readonly #registry: string;
  readonly #warn: (message: string) => void;
  readonly #warned = new Set<string>();
  readonly #ages = new Map<string, number>();

  constructor(registry: string, warn: (message: string) => void) {
    this.#registry = registry;
    this.#warn = warn;
  }

  fallingBack({ message, causes }: CogError): void {
    this.#once(
      "",
      `trying the mirrors of ${this.#registry}: ${[message, ...causes.slice(0, 1)].join(": ")}`,
    );
  }

  /** A mirror that lies or stalls is worth a warning even if the next one answers. */
  refused(mirror: string, { message }: CogError): void {
    this.#once(`refused ${mirror}`, `the mirror ${mirror} was skipped: ${message}`);
  }

  behind(): void {
    this.#once(
      "behind",
      `what answered for ${this.#registry} is behind what this home has seen, so it serves only locked versions`,
    );
  }

  sentArchive(mirror: string): void {
    if (!this.#ages.has(mirror))
      this.#once(`archive ${mirror}`, `the mirror ${mirror} answered with an archive`);
  }

  /** A pull-through mirror's entries differ in age, so it is said again for one that is much older. */
  answered(mirror: string, age: number | undefined): void {
    const reportedAge = this.#ages.get(mirror);
    if (reportedAge !== undefined && (age ?? 0) <= 2 * reportedAge + MINUTE_MS) return;
    this.#ages.set(mirror, age ?? 0);
    this.#warn(
      age === undefined
        ? `the mirror ${mirror} answered, and no key of a log is pinned for ${this.#registry}, so nothing proves what it says or how old its view is`
        : `the mirror ${mirror} answered, with a view of the registry that is ${describeDuration(age)} old`,
    );
  }

  #once(key: string, message: string): void {
    if (!this.#warned.has(key)) this.#warn(message);
    this.#warned.add(key);
  }
}
