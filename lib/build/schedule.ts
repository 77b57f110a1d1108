import type { Unit } from "./plan.ts";

/**
 * Runs `work` on each unit as soon as those of its dependencies that are in `units` are done, at most
 * `limit` at once. After a failure it starts no more, and waits for the rest before it throws.
 */
export async function inDependencyOrder(
  units: readonly Unit[],
  limit: number,
  work: (unit: Unit) => Promise<void>,
): Promise<void> {
  const waiting = new Set(units);
  const running = new Map<Unit, Promise<unknown>>();
  const failures: unknown[] = [];
  const isPending = (unit: Unit): boolean => waiting.has(unit) || running.has(unit);
  do {
    for (const unit of waiting) {
      if (failures.length > 0 || running.size >= limit) break;
      if (unit.dependencies.some(isPending)) continue;
      waiting.delete(unit);
      const finished = work(unit)
        .catch((error: unknown) => failures.push(error))
        .finally(() => running.delete(unit));
      running.set(unit, finished);
    }
    if (running.size > 0) await Promise.race(running.values());
  } while (running.size > 0 || (waiting.size > 0 && failures.length === 0));
  if (failures.length > 0) throw failures[0];
}
