import type { Plan } from "../../install/edit/index.ts";
import { attempt, reasonsOf, type Graph, NO_UPDATES } from "../../install/graph/index.ts";
import type { LockFile } from "../../formats/lockfile/index.ts";
import { type NameKey, nameKey } from "../../formats/names.ts";
import { compareVersions, type Conflict } from "../../resolver/index.ts";
import type { Request } from "../../sources/index.ts";
import type { Finding } from "./audit.ts";
import type { Auditor } from "./auditor.ts";
import { SafeCatalog } from "./safe-catalog.ts";

interface Fix {
  /** Absent if no finding can be cleared. */
  readonly plan: Plan | undefined;
  /** Why each of the other findings stays. */
  readonly blocked: ReadonlyMap<Finding, string>;
}

/** A locked registry cog that a solution has at another version. */
interface Move {
  readonly key: NameKey;
  readonly request: Request;
  readonly version: string;
}

/** Gives up the findings one by one, in their order, for as long as the project still resolves. */
export function planFix(
  auditor: Auditor,
  lock: LockFile,
  findings: readonly Finding[],
): Promise<Fix> {
  const { context, project } = auditor;
  return context.store.withStaging(async (staging) => {
    const catalog = new SafeCatalog(auditor, { context, staging, project, locked: lock.cogs });
    for (const finding of findings) catalog.tolerated.add(finding);
    const blocked = new Map<Finding, string>();
    let graph: Graph | undefined;
    for (const finding of findings) {
      catalog.tolerated.delete(finding);
      const result = await attempt(catalog, { updates: NO_UPDATES });
      graph = result.graph ?? graph;
      if (result.graph) continue;
      catalog.tolerated.add(finding);
      blocked.set(finding, await obstacle(auditor, finding, result.conflict));
    }
    if (graph === undefined) return { plan: undefined, blocked };
    const cleared = findings.filter((finding) => !blocked.has(finding));
    const least = await lower(catalog, graph, new Set(cleared.map(({ name }) => nameKey(name))));
    // With every version fixed, the install can reach no other solution than the one that was checked.
    const exact = new Map(
      [...least.values()]
        .filter(({ candidate }) => candidate.origin.kind === "registry")
        .map(({ candidate }) => [nameKey(candidate.name), candidate.version]),
    );
    const free = new Set(movesOf(catalog, least).map(({ key }) => key));
    return { plan: { project, edits: [], steps: [], updates: { free, exact } }, blocked };
  });
}

/** The solver takes the newest version of whatever must move. This takes each back down, `flawed` first. */
async function lower(
  catalog: SafeCatalog,
  start: Graph,
  flawed: ReadonlySet<NameKey>,
): Promise<Graph> {
  const exact = new Map<NameKey, string>();
  let graph = start;
  for (;;) {
    const updates = movesOf(catalog, graph);
    const open = updates.filter(({ key }) => !exact.has(key));
    const move = open.find(({ key }) => flawed.has(key)) ?? open[0];
    if (move === undefined) return graph;
    for (const version of await versionsBelow(catalog, move)) {
      const trial = { ...NO_UPDATES, exact: new Map(exact).set(move.key, version) };
      const { graph: lowered } = await attempt(catalog, { updates: trial });
      if (!lowered?.has(move.request.id)) continue;
      if (!flawed.has(move.key) && movesOf(catalog, lowered).length > updates.length) continue;
      graph = lowered;
      break;
    }
    exact.set(move.key, graph.get(move.request.id)?.candidate.version ?? move.version);
  }
}

function movesOf(catalog: SafeCatalog, graph: Graph): Move[] {
  const requests = [...graph.values()].flatMap(({ dependencies }) => dependencies);
  return [...new Map(requests.map((request) => [request.id, request])).values()].flatMap(
    (request) => {
      const version = graph.get(request.id)?.candidate.version;
      const pins = request.origin.kind === "registry" ? catalog.pinsFor(request) : [];
      const isKept = pins.length === 0 || pins.some((pin) => pin.version === version);
      return isKept || !version ? [] : { key: nameKey(request.name), request, version };
    },
  );
}

async function versionsBelow(catalog: SafeCatalog, move: Move): Promise<string[]> {
  return ((await catalog.candidates(move.request, "any")) ?? [])
    .filter(({ version, excluded }) => !excluded && compareVersions(version, move.version) < 0)
    .map(({ version }) => version)
    .sort(compareVersions);
}

async function obstacle(auditor: Auditor, finding: Finding, conflict: Conflict): Promise<string> {
  const { id, name, version, registry } = finding;
  const database = await auditor.database(registry);
  const index = await auditor.context.registry(registry).index(name);
  const lowest = index?.versions.find(
    (release) =>
      compareVersions(release.version, version) > 0 &&
      !release.yanked &&
      !database.flawsOf(nameKey(name), release.version).some(({ names }) => names.has(id)),
  );
  if (lowest !== undefined)
    return `\`${name} ${lowest.version}\` has the fix; ${reasonsOf(conflict).join(" ")}`;
  const seen = auditor.context.offline ? " that this machine has seen" : "";
  return `no newer, unyanked release of \`${name}\`${seen} is free of it`;
}
