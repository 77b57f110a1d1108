import { inContext } from "../errors/index.ts";
import { ensureSigningKey } from "../home/index.ts";
import { packCog } from "../pack/index.ts";
import type { LocalCog } from "../project/index.ts";
import { compareVersions } from "../resolver/index.ts";
import type { SigningKey } from "../signing/index.ts";
import { byteSize, count } from "../text/index.ts";
import { GATES } from "./gates/index.ts";
import type { Batch, Finding, Parcel, PublishRequest } from "./model.ts";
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
  const publisher = isLoggedIn ? await findPublisher(context, key) : undefined;

  const { order, cycles } = dependencyOrder(request);
  const { parcels, failures } = await packAll(request, order, key);
  const unpacked = failures.flatMap(({ cog }) => cog ?? []);
  const batch = { ...request, parcels, unpacked, publisher };
  const findings = [...cycles, ...failures, ...(await passGates(batch))];
  if (findings.length > 0) throw refusal(findings);

  if (publisher && !dryRun) return uploadAll(batch, publisher);
  if (!publisher) reporter.warn("ownership was not checked, because you are not logged in");
  reporter.warn(`nothing was uploaded to ${registries.current}, because of --dry-run`);
}

async function packAll(
  request: PublishRequest,
  order: readonly LocalCog[],
  key: SigningKey,
): Promise<{ parcels: Parcel[]; failures: Finding[] }> {
  const { context, project, artifacts, resume } = request;
  const { reporter, registries } = context;
  const registryUrl = (alias: string): string | undefined => registries.publishedUrl(alias);
  const common = { members: project.members, key, artifacts, registryUrl, reporter };
  const indexes = await Promise.all(
    order.map(({ manifest }) => context.registry().index(manifest.cog.name)),
  );
  const parcels: Parcel[] = [];
  const failures: Finding[] = [];
  for (const [position, cog] of order.entries()) {
    try {
      const { path, archive } = await packCog({ ...common, manifestFile: cog });
      const index = indexes[position];
      const taken = index?.versions.find(
        ({ version }) => compareVersions(version, cog.manifest.cog.version) === 0,
      );
      if (resume && taken?.content === archive.content) {
        reporter.status(
          "Skipping",
          `${label(cog)}, which is already published${taken.yanked ? " and yanked" : ""}`,
        );
        continue;
      }
      reporter.status(
        "Packed",
        `${label(cog)}: ${count(archive.files.length, "file")}, ${byteSize(archive.size)}`,
      );
      parcels.push({ cog, path, archive, index, taken });
    } catch (error) {
      failures.push(asFinding(error, cog));
    }
  }
  return { parcels, failures };
}

async function passGates(batch: Batch): Promise<Finding[]> {
  const checks = GATES.map((gate) => gate(batch));
  const findings: Finding[] = [];
  for (const parcel of batch.parcels) {
    for (const check of checks)
      for (const problem of await check(parcel)) findings.push({ ...problem, cog: parcel.cog });
  }
  return findings;
}

async function uploadAll({ context, parcels, resume }: Batch, publisher: Publisher): Promise<void> {
  const { reporter, registries } = context;
  if (parcels.length === 0)
    return reporter.status("Up to date", `${registries.current} has every release`);
  reporter.status("Uploading", `${count(parcels.length, "cog")} to ${registries.current}`);
  for (const [done, parcel] of parcels.entries()) {
    try {
      const checksum = await upload(context, publisher, parcel);
      reporter.status("Published", `${label(parcel.cog)} (${checksum})`);
    } catch (error) {
      if (!resume) throw error;
      const progress = `${done} of ${parcels.length} are published, and the same command will finish the rest`;
      throw inContext(error, `stopped at \`${label(parcel.cog)}\`: ${progress}`);
    }
  }
}
