// What the user is told of the cogs that were admitted.

import { count, excerpt, firstOf } from "../base/text/index.ts";
import { nameKey } from "../formats/names.ts";
import { compareVersions, satisfies } from "../resolver/index.ts";
import type { Admission } from "./admit-all.ts";
import { lockedPin } from "./admit.ts";
import { sourceOf } from "./attestation.ts";
import type { Context } from "./context.ts";
import type { Candidate, RegistryCandidate, SourceTools } from "./model.ts";
import { isRegistryCandidate } from "./registry.ts";

export function reportAdmissions(admissions: readonly Admission[], tools: SourceTools): void {
  const { reporter } = tools.context;
  for (const { candidate, pin, warnings, vouchedBy } of admissions) {
    reporter.explain?.(
      "Admitted",
      `${pin.name} ${pin.version} from ${sourceOf(pin)}${pin.publisher && vouchedBy ? `, signed by ${pin.publisher}` : ""}: ` +
        (vouchedBy ? `the ${vouchedBy} vouches for it` : "only the lock vouches for it"),
    );
    for (const warning of warnings) reporter.warn(warning);
    if (isRegistryCandidate(candidate)) reportChoice(candidate, tools);
  }
  const unvouched = admissions.flatMap(({ pin, vouchedBy }) => (vouchedBy ? [] : pin.name));
  if (unvouched.length > 0)
    reporter.warn(
      `the store has no record of which source vouched for ${count(unvouched.length, "cog")} (${firstOf(unvouched).join(", ")}), and the network is off, so only the lock's checksums and the signatures were checked; run the command once with the network on`,
    );
}

export function explainFetch(
  needed: readonly Candidate[],
  missing: ReadonlySet<Candidate>,
  { reporter, store }: Context,
): void {
  for (const candidate of needed) {
    const { name, version, checksum, folder, loadedFrom } = candidate;
    const other =
      loadedFrom === "source" || missing.has(candidate) ? "its source" : "the vendor folder";
    const from =
      checksum &&
      (store.read(checksum) ? "the store" : `${other}, since the store has no whole copy`);
    reporter.explain?.("Taking", `${name} ${version} from ${from ?? folder}`);
  }
}

/** Tells of the breaks that a new choice crosses, and of a newer release that must wait. */
function reportChoice(chosen: RegistryCandidate, { context, age }: SourceTools): void {
  const { name, version, origin, query } = chosen;
  const isLocked = lockedPin(chosen) !== undefined;
  if (isLocked && query.scope !== "newest") return;
  const versions = context.indexCache(origin.url).read(nameKey(name))?.index.versions ?? [];
  const [old] = query.pins;
  for (const release of isLocked ? [] : versions) {
    if (release.breaking === undefined) continue;
    const order = compareVersions(release.version, version);
    if (order === 0 || (order < 0 && old && compareVersions(old.version, release.version) < 0))
      context.reporter.warn(
        `\`${name} ${release.version}\` breaks its API on purpose: ${excerpt(release.breaking, 500)}`,
      );
  }
  const { requirement } = query.request;
  const fresher = versions.findLast(
    (release) =>
      age.tooFresh(name, release.time) &&
      !release.yanked &&
      compareVersions(release.version, version) > 0 &&
      (!requirement || satisfies(release.version, requirement)),
  );
  if (fresher)
    context.reporter.status(
      "Holding",
      `${name} at ${version}: ${fresher.version} ${age.tooFresh(name, fresher.time)}`,
    );
}
