// Packs each cog as far as it can be packed, so that one fault does not hide the others.

import { CogError } from "../base/errors/index.ts";
import { type Draft, draftCog, type PackedCog, packDraft } from "./pack/index.ts";
import type { LocalCog } from "../project/index.ts";
import { compareVersions } from "../resolver/index.ts";
import type { SigningKey } from "../formats/signing/index.ts";
import { byteSize, count } from "../base/text/index.ts";
import type { PendingRelease, PublishRequest } from "./model.ts";
import { label } from "./refusal.ts";
import { findBreaks } from "./released-api.ts";

/** Leaves out the cogs that an earlier run published. */
export async function packReleases(
  request: PublishRequest,
  order: readonly LocalCog[],
  key: SigningKey,
): Promise<PendingRelease[]> {
  const { context, project, artifacts, resume } = request;
  const { reporter, registries, home } = context;
  const registryUrl = (alias: string): string | undefined => registries.publishedUrl(alias);
  const common = {
    root: project.root,
    members: project.members,
    home,
    artifacts,
    registryUrl,
  };
  const indexes = await Promise.all(
    order.map(({ manifest }) => context.registry().index(manifest.cog.name)),
  );
  const releases: PendingRelease[] = [];
  for (const [position, cog] of order.entries()) {
    const index = indexes[position];
    const existing = index?.versions.find(
      ({ version }) => compareVersions(version, cog.manifest.cog.version) === 0,
    );
    // A resumed run must arrive at the content of the first, whatever its own flags are.
    const allowBreaking = resume ? existing?.breaking : request.allowBreaking;
    let draft = await draftCog({ ...common, manifestFile: cog, allowBreaking, reporter });
    // Of many members, only those that break carry the reason.
    if (
      resume &&
      !existing &&
      request.allowBreaking &&
      (await findBreaks(context, { cog, index, draft }))
    )
      draft = await draftCog({
        ...common,
        manifestFile: cog,
        allowBreaking: request.allowBreaking,
      });
    const pending = { cog, index, existing, ...(await tryToPack(draft, key)) };
    const archive = pending.packed?.archive;
    // An earlier run may have uploaded this release and lost the reply.
    const mayBeOurs = existing?.signer === key.publicKey && !existing.yanked;
    if ((resume || mayBeOurs) && existing && existing.content === archive?.content) {
      const state = existing.yanked ? "published and yanked" : "published";
      reporter.status("Skipping", `${label(cog)}, which is already ${state}`);
      continue;
    }
    if (archive)
      reporter.status(
        "Packed",
        `${label(cog)}: ${count(archive.files.length, "file")}, ${byteSize(archive.size)}`,
      );
    releases.push(pending);
  }
  return releases;
}

async function tryToPack(
  draft: Draft,
  key: SigningKey,
): Promise<{ draft: Draft; packed: PackedCog | undefined }> {
  if (draft.problems.length > 0) return { draft, packed: undefined };
  try {
    return { draft, packed: await packDraft(draft, key) };
  } catch (error) {
    if (!(error instanceof CogError)) throw error;
    return { draft: { ...draft, problems: [error] }, packed: undefined };
  }
}
