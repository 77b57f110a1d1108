// What changed between two APIs, and which changes break users.

import { compareText } from "../base/text/index.ts";
import {
  type PathIndex,
  indexByPath,
  type Family,
  findFamily,
  type Members,
  membersOf,
} from "./path-index.ts";
import { implies } from "./conditions.ts";
import { DERIVED, PRIVATE_FIELDS } from "./declarations.ts";
import { itemsToCompare } from "./differing.ts";
import type { Api, ApiItem, Unread } from "./format.ts";
import { append } from "./modules.ts";

export interface ApiChange {
  readonly path: string;
  readonly change: "added" | "removed" | "changed";
  readonly breaking: boolean;
  readonly before?: string;
  readonly after?: string;
}

const NOTHING: Family = [];
const TWINS_COMPARED = 64;
const CONDITIONS_COMPARED = 8;

export function diffApi(before: Api, after: Api): ApiChange[] {
  const [was, is] = itemsToCompare(before.items, after.items);
  const [old, current] = [indexByPath(was), indexByPath(is)];
  return [
    ...itemChanges(old, current, true),
    ...itemChanges(old, current, false),
    ...aliasChanges(old, current),
    ...featureChanges(before.features, after.features),
    ...unreadChanges(before.unread, after.unread),
  ].toSorted((a, b) => compareText(a.path, b.path));
}

export function describeChange({ path, change, before, after }: ApiChange): string[] {
  return [
    `${change} \`${path}\``,
    ...(before === undefined ? [] : [`  before: ${before}`]),
    ...(after === undefined ? [] : [`  after:  ${after}`]),
  ].map((line) => line.replace(/\p{Cc}/gu, " "));
}

function* itemChanges(old: PathIndex, current: PathIndex, asModule: boolean): Generator<ApiChange> {
  const matched = new Set<Family>();
  for (const [path, family] of asModule ? old.modules : old.families) {
    const successor = findFamily(current, path, asModule) ?? NOTHING;
    // Where several items were merged into one, all but the first are reported as one change.
    if (matched.has(successor)) yield* firstBreak(path, family, successor);
    else yield* [...losses(path, family, successor), ...gains(path, family, successor)];
    matched.add(successor);
  }
  for (const [path, family] of asModule ? current.modules : current.families) {
    const known = findFamily(old, path, asModule);
    if (!known) yield* gains(path, NOTHING, family);
  }
}

/** An item's own changes are reported at its canonical path; here only a path that is lost or now leads elsewhere. */
function* aliasChanges(old: PathIndex, current: PathIndex): Generator<ApiChange> {
  for (const [path, { target = "", signature }] of old.aliases) {
    const asModule = !old.families.has(target);
    const [was, is] = [findFamily(old, target, asModule), findFamily(current, path, asModule)];
    if (was && !is) yield { path, change: "removed", breaking: true, before: signature };
    if (!was || !is || is === findFamily(current, target, asModule)) continue;
    yield* firstBreak(path, was, is);
  }
  for (const [path, { signature }] of current.aliases)
    if (!old.aliases.has(path) && !old.families.has(path) && !old.modules.has(path))
      yield { path, change: "added", breaking: false, after: signature };
}

function firstBreak(path: string, old: Family, current: Family): ApiChange[] {
  for (const changes of [losses(path, old, current), gains(path, old, current)])
    for (const change of changes) if (change.breaking) return [change];
  return [];
}

/** An owner that comes or goes is reported without its members. */
function reportable(family: Members, other: Members): Iterable<[string, readonly ApiItem[]]> {
  const owner = family.get("");
  return owner && other.size === 0 ? [["", owner]] : family;
}

function* losses(owner: string, was: Family, is: Family): Generator<ApiChange> {
  const [old, current] = [membersOf(was), membersOf(is)];
  for (const [name, items] of reportable(old, current)) {
    const twins = current.get(name) ?? [];
    if (items.length === twins.length && items.every((item, at) => isSame(item, twins[at])))
      continue;
    const exact = new Set(twins.map(identity));
    const candidates = twins.slice(0, TWINS_COMPARED);
    const earlier = new Set(items.map(identity));
    const fresh = candidates.filter((twin) => !earlier.has(identity(twin)));
    for (const item of items) {
      if (exact.has(identity(item)) || isPreserved(item, candidates)) continue;
      const [path, before] = [owner + name, show(item)];
      const [next] = fresh.splice(
        Math.max(
          0,
          fresh.findIndex((twin) => hasSameCfg(twin, item)),
        ),
        1,
      );
      if (!next) yield { path, change: "removed", breaking: item.kind !== PRIVATE_FIELDS, before };
      else {
        const note = next.required && !item.required ? " (now without a default)" : "";
        yield { path, change: "changed", breaking: true, before, after: show(next) + note };
      }
    }
  }
}

function* gains(owner: string, was: Family, is: Family): Generator<ApiChange> {
  const [old, current] = [membersOf(was), membersOf(is)];
  const unbuildable = old.get(".<private>") !== undefined;
  for (const [name, [item]] of reportable(current, old)) {
    if (!item || old.has(name)) continue;
    const breaking = item.required === true && !(item.kind === "field" && unbuildable);
    yield { path: owner + name, change: "added", breaking, after: show(item) };
  }
}

function shapeOf(item: ApiItem): string {
  return item.kind === "module" ? "" : (item.shape ?? item.signature);
}

function hasSameCfg({ cfg: left = [] }: ApiItem, { cfg: right = [] }: ApiItem): boolean {
  return left.length === right.length && left.every((condition, at) => condition === right[at]);
}

function isSame(item: ApiItem, other: ApiItem | undefined): boolean {
  if (other?.kind !== item.kind || other.required !== item.required) return false;
  return shapeOf(other) === shapeOf(item) && hasSameCfg(item, other);
}

function identity(item: ApiItem): string {
  return JSON.stringify([item.kind, shapeOf(item), item.cfg, item.required]);
}

function isPreserved(item: ApiItem, twins: readonly ApiItem[]): boolean {
  const shape = shapeOf(item);
  const alike = twins.filter(
    (twin) =>
      twin.kind === item.kind &&
      (shapeOf(twin) === shape || shape === DERIVED || twin.shape === DERIVED) &&
      (item.required || !twin.required),
  );
  const conditions = new Set(item.cfg);
  if (alike.some((twin) => (twin.cfg ?? []).every((cfg) => conditions.has(cfg)))) return true;
  // A member that users must name breaks them where it newly appears.
  const isWider = (twin: ApiItem): boolean =>
    !twin.required && implies(item.cfg ?? [], twin.cfg ?? []);
  if (alike.slice(0, CONDITIONS_COMPARED).some(isWider)) return true;
  // One item split into a twin for each platform is assumed to cover them all.
  return conditions.size === 0 && alike.length > 1 && alike.length === twins.length;
}

function show({ cfg = [], signature }: ApiItem): string {
  return [...cfg.map((condition) => `@cfg(${condition})`), signature].join(" ");
}

function* featureChanges(old: readonly string[], current: readonly string[]): Generator<ApiChange> {
  const [was, is] = [new Set(old), new Set(current)];
  for (const name of was)
    if (!is.has(name)) yield { path: `feature ${name}`, change: "removed", breaking: true };
  for (const name of is)
    if (!was.has(name)) yield { path: `feature ${name}`, change: "added", breaking: false };
}

/** Text that was unread may have held anything, so it breaks unless it is still there, unchanged. */
function* unreadChanges(old: readonly Unread[], current: readonly Unread[]): Generator<ApiChange> {
  const key = ({ file, digest }: Unread): string => `${file}:${digest}`;
  const word = ({ line, problem }: Unread): string => `not read from line ${line}: ${problem}`;
  const remaining = new Map<string, Unread[]>();
  for (const unread of current) {
    append(remaining, key(unread), unread);
    yield { path: unread.file, change: "changed", breaking: false, after: word(unread) };
  }
  for (const unread of old) {
    if (unread.digest !== undefined && remaining.get(key(unread))?.pop()) continue;
    const after = "that text has changed, so it cannot be shown to be compatible";
    yield { path: unread.file, change: "changed", breaking: true, before: word(unread), after };
  }
}
