// Admits the cogs of a resolution, and asks a registry only for what this machine cannot settle.

import { CogError } from "../base/errors/index.ts";
import { mapInSlices } from "../base/tasks/index.ts";
import type { Pin } from "../formats/lockfile/index.ts";
import { nameKey } from "../formats/names.ts";
import type { CogIndex } from "../formats/protocol/index.ts";
import type { Receipt } from "../store/index.ts";
import { admitRelease, type Attestation, lockedPin, type Verdict } from "./admit.ts";
import { attestationIn, knownAttestation, receiptsOf, sourceOf } from "./attestation.ts";
import type { Candidate, RegistryCandidate, SourceTools } from "./model.ts";
import { isRegistryCandidate, lostPin } from "./registry.ts";

export interface Admission extends Verdict {
  readonly candidate: Candidate;
  /** Who says that its source has these bytes. Offline, that may be unknown. */
  readonly vouchedBy: Attestation["from"] | "source" | undefined;
  /** For the store to keep, by source. */
  readonly receipts?: Record<string, Receipt> | undefined;
}

/** `missing` are about to be downloaded. They get the registry's latest entry, so that a fetch sees every yank. */
export async function admitAll(
  candidates: readonly Candidate[],
  missing: ReadonlySet<Candidate>,
  tools: SourceTools,
): Promise<Admission[]> {
  const judged = await mapInSlices(candidates, (candidate) => {
    if (!isRegistryCandidate(candidate)) return admitUnlisted(candidate, tools);
    const isKept = lockedPin(candidate)?.history && candidate.query.scope !== "newest";
    const known =
      isKept && !missing.has(candidate) ? admitWithoutRequest(candidate, tools) : undefined;
    // A kept attestation may be out of date, so the registry is asked before a cog is refused.
    return known && "pin" in known ? known : { candidate, refusal: known };
  });
  const asked = await Promise.all(
    judged.map(async (step) => {
      if ("pin" in step) return step;
      const { candidate, refusal } = step;
      try {
        const registry = tools.context.registry(candidate.origin.url);
        const index = await registry.indexWith({ name: candidate.name }, [candidate.version]);
        return { candidate, index };
      } catch (error) {
        throw refusal ?? (missing.has(candidate) ? error : withOfflineHint(error, candidate));
      }
    }),
  );
  return mapInSlices(asked, (step) =>
    "pin" in step ? step : admitByIndex(step.candidate, step.index, tools),
  );
}

/** By what this machine knows: the admission, the refusal, or `undefined` if that is too little. */
export function admitWithoutRequest(
  candidate: RegistryCandidate,
  tools: SourceTools,
): Admission | CogError | undefined {
  try {
    const known = knownAttestation(candidate, tools);
    // A vendor folder attests no identity, and cannot settle whose cog a stored one is.
    const isInDoubt =
      known?.from === "vendor folder" &&
      (tools.context.trust.restrictsIdentities(candidate.origin) ||
        Object.keys(receiptsOf(candidate, tools)).length > 0);
    return known && !isInDoubt ? admit(candidate, known, tools) : undefined;
  } catch (error) {
    if (error instanceof CogError && error.code !== "vendor-mismatch") return error;
    throw error;
  }
}

function admitByIndex(
  candidate: RegistryCandidate,
  index: CogIndex | undefined,
  tools: SourceTools,
): Admission {
  const { offline } = tools.context;
  const isLocal = tools.staging.read(candidate.archive.checksum) !== undefined;
  const standing = index && tools.context.registry(candidate.origin.url).standingOf(index);
  const isUnchecked = standing !== undefined && standing !== "current";
  const from = offline ? "index cache" : isUnchecked ? "unchecked mirror" : "registry";
  // What this machine has kept outweighs a mirror that is behind or unproved.
  const known = isUnchecked ? knownAttestation(candidate, tools) : undefined;
  const attestation =
    (known?.from === "vendor folder" ? undefined : known) ??
    (index && attestationIn(index, from, candidate, tools)) ??
    (isLocal ? knownAttestation(candidate, tools) : undefined);
  if (attestation || (offline && isLocal)) return admit(candidate, attestation, tools);
  throw lostPin(candidate, candidate.origin.url, offline);
}

function admit(
  candidate: RegistryCandidate,
  attestation: Attestation | undefined,
  tools: SourceTools,
): Admission {
  const { trust } = tools.context;
  const verdict = admitRelease(candidate, attestation, trust);
  if (attestation === undefined) return { ...verdict, ...unvouched(candidate, tools) };
  const { from, history, identities, yank, deprecated } = attestation;
  const cacheMark = tools.context.indexCache(candidate.origin.url).markOf(nameKey(candidate.name));
  const isNew = from === "registry" || from === "index cache";
  const receipt = { history: history.entries, identities, yank, deprecated, cacheMark };
  const receipts = isNew ? { [sourceOf(candidate)]: receipt } : undefined;
  return { ...verdict, candidate, vouchedBy: from, receipts };
}

/** A git or IPFS cog met the lock and the policy when it was loaded, before its dependencies were read. */
function admitUnlisted(candidate: Candidate, tools: SourceTools): Admission {
  const { name, version, origin, commit, checksum, content, signer, loadedFrom } = candidate;
  const pin = { name, version, origin, commit, checksum, content, signer };
  const admitted = { candidate, pin, warnings: [] };
  if (checksum === undefined || loadedFrom) {
    const source = loadedFrom === "vendor folder" ? vendoredCommit(pin) : sourceOf(pin);
    const receipts = { [source]: { submodules: candidate.submodules } };
    return { ...admitted, vouchedBy: loadedFrom ?? "source", receipts };
  }
  const vouchedBy = voucherOf(pin, tools);
  return vouchedBy ? { ...admitted, vouchedBy } : { ...admitted, ...unvouched(candidate, tools) };
}

/** Who says, with no request, that a git or IPFS source has the pin's files. */
export function voucherOf(pin: Pin, tools: SourceTools): Admission["vouchedBy"] {
  const receipts = receiptsOf(pin, tools);
  if (receipts[sourceOf(pin)]) return "store's receipt";
  const isProven = pin.origin.kind === "ipfs" || receipts[vendoredCommit(pin)];
  return isProven && tools.vendored?.has(pin) ? "vendor folder" : undefined;
}

/** A vendored pack proves a commit's files, but not that any repository has that commit. */
export function vendoredCommit({ commit }: Pin): string {
  return `the vendored commit ${commit}`;
}

function withOfflineHint(error: unknown, { name }: Candidate): unknown {
  if (!(error instanceof CogError)) return error;
  return new CogError(error.code, error.message, {
    causes: [...error.causes, `it was asked to vouch for \`${name}\`, which needs no download`],
    hint: "try again, or add `--offline` to go by what this machine knows",
  });
}

/** An entry with no receipt at all, as an older cog or a vendored archive leaves it, is used with a warning. */
function unvouched(
  candidate: Candidate,
  tools: SourceTools,
): Pick<Admission, "candidate" | "vouchedBy"> {
  const { name, version } = candidate;
  const others = Object.keys(receiptsOf(candidate, tools));
  if (others.length === 0) return { candidate, vouchedBy: undefined };
  throw new CogError(
    "offline",
    `the lock's source has not vouched for the store's \`${name} ${version}\`, and the network is off`,
    {
      causes: [
        `the lock names ${sourceOf(candidate)}`,
        `the store has it from ${others.join(", ")}`,
      ],
      hint: "run the command once without `--offline` or `--frozen`",
    },
  );
}
