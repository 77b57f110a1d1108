import { CogError, inContext } from "../base/errors/index.ts";
import { ensureSigningKey } from "../project/home/index.ts";
import { count } from "../base/text/index.ts";
import { GATES } from "./gates/all.ts";
import type { Batch, Finding, PublishRequest } from "./model.ts";
import { packReleases } from "./pending-releases.ts";
import { dependencyOrder } from "./plan.ts";
import { asFinding, label, refusal } from "./refusal.ts";
import { findPublisher, type Publisher, upload } from "./upload.ts";

/** Uploads nothing unless every cog passes every gate. */
export async function publish(request: PublishRequest): Promise<void> {
  const { context, dryRun } = request;
  const { reporter, registries } = context;
  if (!dryRun) context.registry().connection.requireToken();
  const key = ensureSigningKey(context.home, reporter);
  const isLoggedIn = registries.token(registries.current) !== undefined;
  const account = isLoggedIn ? await findPublisher(context, key) : undefined;
  const publisher = account instanceof CogError ? undefined : account;

  const { order, cycles } = dependencyOrder(request);
  const batch = { ...request, releases: await packReleases(request, order, key), publisher };
  const keyProblems = account instanceof CogError ? [account] : [];
  const findings = [...keyProblems, ...cycles, ...(await runGates(batch))];
  if (findings.length > 0) throw refusal(findings);

  if (publisher && !dryRun) return uploadAll(batch, publisher);
  if (!publisher) reporter.warn("ownership was not checked, because you are not logged in");
  reporter.warn(`nothing was uploaded to ${registries.current}, because of --dry-run`);
}

async function runGates(batch: Batch): Promise<Finding[]> {
  const checks = GATES.map((gate) => gate(batch));
  const findings: Finding[] = [];
  for (const pending of batch.releases) {
    for (const check of checks)
      for (const problem of await check(pending)) findings.push(asFinding(problem, pending.cog));
  }
  return findings;
}

async function uploadAll(
  { context, releases, resume }: Batch,
  publisher: Publisher,
): Promise<void> {
  const { reporter, registries } = context;
  if (releases.length === 0)
    return reporter.status("Up to date", `${registries.current} has every release`);
  reporter.status("Uploading", `${count(releases.length, "cog")} to ${registries.current}`);
  for (const [done, pending] of releases.entries()) {
    if (pending.packed === undefined) throw new Error("a cog that is not packed passed the gates");
    try {
      const checksum = await upload(context, publisher, pending.packed);
      reporter.status("Published", `${label(pending.cog)} (${checksum})`);
    } catch (error) {
      if (!resume) throw error;
      const progress = `${done} of ${releases.length} are published, and the same command will finish the rest`;
      throw inContext(error, `stopped at \`${label(pending.cog)}\`: ${progress}`);
    }
  }
}
