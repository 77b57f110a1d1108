import { OWN_FILES } from "../../lib/archive/index.ts";
import { CogError } from "../../lib/base/errors/index.ts";
import { fromPlainError } from "../../lib/base/job-thread.ts";
import { type CogInfo, parseManifest, requireCog } from "../../lib/formats/manifest/index.ts";
import { isToolchainCog, nameKey } from "../../lib/formats/names.ts";
import type { Published, ReleaseFacts } from "../../lib/formats/protocol/index.ts";
import { withoutBuild } from "../../lib/resolver/index.ts";
import type { Caller, Metadata, NewRelease, Storage } from "../storage/index.ts";
import { inspectUpload, readApi } from "./api-jobs.ts";
import { checkCompatibility, type PublishPolicy } from "./compatibility.ts";
import { checkDependencies } from "./dependencies.ts";
import { authorise, type Claim } from "./ownership.ts";
import { requireName } from "./rights.ts";
import { refuseTakenDown } from "./takedowns.ts";

/** Each lost race means that another writer got through, so only heavy contention reaches this. */
const COMMIT_ATTEMPTS = 50;

interface Upload extends Pick<Claim, "creation"> {
  readonly caller: Caller;
  readonly bytes: AsyncIterable<Uint8Array>;
  /** Cancels the checks that take long. */
  readonly signal: AbortSignal;
}

/** Validates, stores the blob, then commits: no row ever points at bytes that could be lost. */
export function publish(
  storage: Storage,
  policy: PublishPolicy,
  upload: Upload,
): Promise<Published> {
  const { metadata, blobs, uploads } = storage;
  return uploads.hold(upload.bytes, async (file) => {
    const inspection = await inspectUpload(file, upload.signal);
    const { manifestText, facts, docs, unproven } = inspection;
    const manifest = requireCog(
      parseManifest(manifestText, OWN_FILES.manifest),
      OWN_FILES.manifest,
    );
    const { cog } = manifest;
    requireName(upload.caller, cog.name);
    checkPublishable(cog);
    await refuseMirrored(storage, cog.name);
    if (unproven) throw fromPlainError(unproven);
    // First, so that a non-owner's upload costs no more than its verification.
    await admit(metadata, upload, cog, facts);
    const api = await readApi(file, upload.signal, inspection);
    const check = async (): Promise<NewRelease> => ({
      ...(await admit(metadata, upload, cog, facts)),
      baseline: await checkCompatibility(storage, policy, cog, api, upload.signal),
      api,
      docs,
    });
    let release = await check();
    await checkDependencies(storage, manifest);
    await blobs.put(facts.checksum, file);
    for (let attempt = 0; attempt < COMMIT_ATTEMPTS; attempt++) {
      const outcome = await metadata.addRelease(release);
      if (outcome === "version-exists") throw versionExists(cog);
      if (outcome === "committed")
        return { name: cog.name, version: cog.version, checksum: facts.checksum };
      release = await check();
    }
    throw new CogError(
      "conflict",
      `the keys or releases of \`${cog.name}\` kept changing during the upload`,
      {
        hint: "publish again",
      },
    );
  });
}

/** Otherwise any user could take over a cog that others here get from the upstream. */
async function refuseMirrored({ metadata, upstream }: Storage, name: string): Promise<void> {
  if (!upstream || (await metadata.cogName(name))) return;
  if (!(await metadata.mirrored.reply(nameKey(name)))?.body) return;
  throw new CogError("name-mirrored", `\`${name}\` is mirrored from the upstream registry`, {
    hint: "publish it there, or here under another name",
  });
}

function checkPublishable({ name, publish }: CogInfo): void {
  if (isToolchainCog(name)) {
    throw new CogError("reserved-name", `\`${name}\` comes with the toolchain`, {
      hint: "publish under another name",
    });
  }
  if (!publish) {
    throw new CogError("not-publishable", `the manifest of \`${name}\` says \`publish = false\``, {
      hint: "remove that line to publish the cog",
    });
  }
}

/** The checks whose result another writer can change. */
async function admit(
  metadata: Metadata,
  { caller, creation }: Upload,
  cog: CogInfo,
  facts: ReleaseFacts,
): Promise<Omit<NewRelease, "api" | "baseline" | "docs">> {
  const { name, version } = cog;
  const publisher = caller.name;
  const authority = await authorise(metadata, { name, publisher, signer: facts.signer, creation });
  const spelling = authority.creation ? name : await metadata.cogName(name);
  if (spelling !== name) {
    throw new CogError("name-spelling", `\`${name}\` is published as \`${spelling}\``, {
      hint: `write \`name = "${spelling}"\` in the manifest`,
    });
  }
  refuseTakenDown(await metadata.moderation.versionTakedown(name, version));
  if (!authority.creation && (await metadata.hasVersion(name, version))) throw versionExists(cog);
  return { cog, facts, publisher, ...authority };
}

function versionExists({ name, version }: CogInfo): CogError {
  const plain = withoutBuild(version);
  return new CogError("version-exists", `\`${name} ${plain}\` is already published`, {
    causes: plain === version ? [] : ["build metadata does not make a version new"],
    hint: "a published version never changes; raise `version` in the manifest",
  });
}
