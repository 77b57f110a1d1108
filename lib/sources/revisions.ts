// A commit's id may be written short or in full. For each cog, the spelling that was met first stands for all.

import type { Pin } from "../formats/lockfile/index.ts";
import { nameKey } from "../formats/names.ts";
import { type Origin, originKey, type OriginOf } from "../formats/origin.ts";
import type { Request } from "./model.ts";

const COMMIT_ID = /^[0-9a-f]{4,64}$/i;

interface Revision {
  readonly spelling: string;
  /** The most that is known of the commit's id. */
  longest: string;
}

export class Revisions {
  readonly #known = new Map<string, Revision[]>();

  constructor(locked: readonly Pin[]) {
    for (const { name, origin, commit } of locked) {
      if (origin.kind !== "git") continue;
      const spelling = commitIdOf(origin);
      if (spelling && commit?.startsWith(spelling.toLowerCase()))
        this.#of(name, origin).push({ spelling, longest: commit });
    }
  }

  /** A short `rev` may yet lead to another commit than a longer one, so `commitPrefix` must be checked. */
  settle(name: string, origin: Origin): Pick<Request, "origin" | "commitPrefix"> {
    if (origin.kind !== "git") return { origin };
    const spelling = commitIdOf(origin);
    if (spelling === undefined) return { origin };
    const [known, id] = [this.#of(name, origin), spelling.toLowerCase()];
    const same = known.find(({ longest }) => longest.startsWith(id) || id.startsWith(longest));
    if (same === undefined) known.push({ spelling, longest: id });
    if (same === undefined || same.spelling === spelling) return { origin };
    if (id.length > same.longest.length) same.longest = id;
    const reference = { kind: "rev", name: same.spelling } as const;
    return { origin: { ...origin, reference }, commitPrefix: id };
  }

  #of(name: string, origin: OriginOf<"git">): Revision[] {
    const repository = originKey({ ...origin, reference: { kind: "default" } });
    const key = `${nameKey(name)} ${repository}`;
    const known = this.#known.get(key) ?? [];
    this.#known.set(key, known);
    return known;
  }
}

function commitIdOf({ reference }: OriginOf<"git">): string | undefined {
  return reference.kind === "rev" && COMMIT_ID.test(reference.name) ? reference.name : undefined;
}
