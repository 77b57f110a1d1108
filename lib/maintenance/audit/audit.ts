import { isDisowned } from "../../formats/history/index.ts";
import { disownedWarning } from "../../sources/index.ts";
import { unlessLogBreach } from "../../sources/registry-client/index.ts";
import { affecting, lowestFix, type Severity, severityOf } from "../../formats/advisory/index.ts";
import {
  formatSource,
  type LockedCog,
  type LockFile,
  registriesOf,
} from "../../formats/lockfile/index.ts";
import { nameKey } from "../../formats/names.ts";
import type { Auditor } from "./auditor.ts";
import type { Database, Flaw } from "./database.ts";
import { pathFinder, requireCurrentLock } from "./paths.ts";

export interface Finding {
  readonly id: string;
  readonly aliases: readonly string[];
  readonly summary: string;
  readonly severity: Severity;
  readonly name: string;
  readonly version: string;
  readonly registry: string;
  /** Names, from one of the user's own cogs to this one. */
  readonly path: readonly string[];
  readonly fixed: string | null;
}

interface Unevaluated {
  readonly id: string;
  readonly registry: string;
  readonly problem: string;
  /** It may be about a locked cog, and is not ignored. */
  readonly fails: boolean;
}

export interface AuditReport {
  readonly checked: number;
  /** Worst first. */
  readonly findings: readonly Finding[];
  readonly ignored: readonly (Finding & { readonly reason: string; readonly expires: string })[];
  readonly unevaluated: readonly Unevaluated[];
  /** Cogs that come from no registry, so that no database covers them. */
  readonly unchecked: readonly { name: string; version: string; source: string }[];
  readonly databases: readonly { registry: string; fetched: string; advisories: number }[];
}

const RANKS = ["critical", "high", "unknown", "medium", "low", "none"];

export async function auditLock(auditor: Auditor, lock: LockFile): Promise<AuditReport> {
  requireCurrentLock(auditor.project, lock);
  const pathTo = pathFinder(auditor.project, lock);
  const databases = await Promise.all(registriesOf(lock.cogs).map((url) => auditor.database(url)));
  const found: Finding[] = [];
  const unevaluated: Unevaluated[] = [];
  for (const database of databases) {
    const { registry } = database.mirror;
    const cogs = lock.cogs.filter((cog) => registryOf(cog) === registry);
    for (const cog of cogs) {
      for (const flaw of database.flawsOf(nameKey(cog.name), cog.version))
        found.push({ ...(await describe(flaw, cog)), registry, path: pathTo(cog.name) });
    }
    unevaluated.push(...unevaluatedIn(database, cogs, auditor));
  }
  found.sort(worstFirst);
  await Promise.all(lock.cogs.map((cog) => warnIfDisowned(auditor, cog)));
  const unchecked = lock.cogs.filter((cog) => registryOf(cog) === undefined);
  return {
    checked: lock.cogs.length - unchecked.length,
    findings: found.filter(({ id, aliases }) => !auditor.ignoreFor([id, ...aliases])),
    ignored: found.flatMap((finding) => {
      const ignore = auditor.ignoreFor([finding.id, ...finding.aliases]);
      return ignore ? { ...finding, reason: ignore.reason, expires: ignore.expires } : [];
    }),
    unevaluated,
    unchecked: unchecked.map((cog) => ({
      name: cog.name,
      version: cog.version,
      source: formatSource(cog),
    })),
    databases: databases.map(({ mirror: { registry, fetched, advisories } }) => ({
      registry,
      fetched,
      advisories: advisories.length,
    })),
  };
}

/** No advisory need exist for a release that a thief made. An index that cannot be had changes no finding. */
async function warnIfDisowned({ context }: Auditor, cog: LockedCog): Promise<void> {
  const { name, version, signer, content } = cog;
  const url = registryOf(cog);
  const index = url && (await context.registry(url).index(name).catch(unlessLogBreach));
  if (index && signer && content && isDisowned(index, { signer, content }))
    context.reporter.warn(disownedWarning(name, version));
}

function registryOf({ origin }: LockedCog): string | undefined {
  return origin.kind === "registry" ? origin.url : undefined;
}

async function describe(
  { advisories, names }: Flaw,
  { name, version }: LockedCog,
): Promise<Omit<Finding, "registry" | "path">> {
  const key = nameKey(name);
  const [id = "", ...aliases] = names;
  const scores = advisories
    .flatMap((advisory) => affecting(advisory, key, version))
    .flatMap((entry) => entry.scores);
  return {
    id,
    aliases,
    summary: advisories.find(({ summary }) => summary)?.summary ?? "",
    severity: await severityOf(scores, advisories.find(({ rating }) => rating)?.rating),
    name,
    version,
    fixed: lowestFix(advisories, key, version) ?? null,
  };
}

function unevaluatedIn(
  { mirror, unreadable }: Database,
  locked: readonly LockedCog[],
  auditor: Auditor,
): Unevaluated[] {
  const names = new Set(locked.map(({ name }) => nameKey(name)));
  return unreadable.map(({ label, problem, cogs }) => ({
    id: label,
    registry: mirror.registry,
    problem,
    fails: (cogs?.some((cog) => names.has(cog)) ?? true) && !auditor.ignoreFor([label]),
  }));
}

function worstFirst({ severity: left }: Finding, { severity: right }: Finding): number {
  const byRating = RANKS.indexOf(left.rating) - RANKS.indexOf(right.rating);
  return byRating || (right.score ?? 0) - (left.score ?? 0);
}
