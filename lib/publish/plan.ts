// Which members to publish, and in what order.

import picomatch from "picomatch";
import { CogError } from "../base/errors/index.ts";
import type { DeclaredDependency } from "../formats/manifest/index.ts";
import { nameKey } from "../formats/names.ts";
import type { LocalCog, Project } from "../project/index.ts";
import type { Reporter } from "../base/reporter.ts";
import { satisfies } from "../resolver/index.ts";
import { excerpt } from "../base/text/index.ts";
import type { Problem, PublishRequest } from "./model.ts";

/** The publishable members whose names match one of `globs`. */
export function selectMembers(
  { members }: Project,
  globs: readonly string[],
  reporter: Reporter,
): LocalCog[] {
  const matched = new Set(globs.flatMap((glob) => matching(members, glob)));
  const chosen: LocalCog[] = [];
  for (const member of members.filter((candidate) => matched.has(candidate))) {
    const { name, publish } = member.manifest.cog;
    if (publish) chosen.push(member);
    else reporter.status("Skipping", `${name}, which has \`publish = false\``);
  }
  if (chosen.length > 0) return chosen;
  throw new CogError("not-publishable", "every chosen member has `publish = false`", {
    hint: "remove that line from those that you want to publish",
  });
}

function matching(members: readonly LocalCog[], glob: string): LocalCog[] {
  const matches = glob === "" ? () => false : picomatch(nameKey(glob));
  const found = members.filter(({ manifest }) => matches(nameKey(manifest.cog.name)));
  if (found.length > 0) return found;
  throw new CogError("no-such-member", `no member's name matches \`${excerpt(glob)}\``, {
    hint: "`cog workspace list` shows the members",
  });
}

/** Each cog after those that it needs. The order is of use only if there are no cycles. */
export function dependencyOrder(request: PublishRequest): { order: LocalCog[]; cycles: Problem[] } {
  const needsOf = needsWithin(request);
  const done = new Set<LocalCog>();
  const stack: LocalCog[] = [];
  const cycles: Problem[] = [];
  const visit = (cog: LocalCog): void => {
    if (done.has(cog)) return;
    if (stack.includes(cog)) {
      cycles.push(cycleOf([...stack.slice(stack.indexOf(cog)), cog]));
      return;
    }
    stack.push(cog);
    needsOf(cog).forEach(visit);
    stack.pop();
    done.add(cog);
  };
  request.cogs.forEach(visit);
  return { order: [...done], cycles };
}

/** By name rather than by path, since that is how the published cogs will find each other. */
function needsWithin({ cogs, context }: PublishRequest): (cog: LocalCog) => LocalCog[] {
  const byName = new Map(cogs.map((cog) => [nameKey(cog.manifest.cog.name), cog]));
  const targetOf = (dependency: DeclaredDependency): LocalCog[] => {
    const { name, kind, requirement, source, publishedIn } = dependency;
    const target = byName.get(nameKey(name));
    if (target === undefined || kind === "dev") return [];
    const registry = source.kind === "registry" ? source.registry : publishedIn;
    if (registry !== undefined && context.registries.publishedUrl(registry)) return [];
    return !requirement || satisfies(target.manifest.cog.version, requirement) ? [target] : [];
  };
  return ({ manifest }) => [...new Set(manifest.dependencies.flatMap(targetOf))];
}

function cycleOf(cogs: readonly LocalCog[]): Problem {
  const names = cogs.map(({ manifest }) => manifest.cog.name);
  return {
    code: "dependency-cycle",
    message: `the dependencies form a cycle: ${names.join(" -> ")}`,
    hint: "break the cycle; a dependency that only tests need belongs in `[dev_dependencies]`",
  };
}
