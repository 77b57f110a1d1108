import { CogError } from "../base/errors/index.ts";
import {
  type CogManifest,
  type DeclaredDependency,
  readManifest,
  requireCog,
} from "../formats/manifest/index.ts";
import { nameKey } from "../formats/names.ts";
import type { OriginOf } from "../formats/origin.ts";
import type { Staging, StoreEntry, Summary } from "../store/index.ts";
import { excerpt } from "../base/text/index.ts";
import { voucherOf } from "./admit-all.ts";
import { fetchCog } from "./ipfs-fetch.ts";
import { checkAgainstPin, pinMismatch } from "./pin-check.ts";
import type { Candidate, Query, SourceTools } from "./model.ts";

/** A URL with a network scheme, or `user@host:path`. */
const REMOTE_GIT = /^(?:(?:https?|ssh|git):\/\/|[\w.-]+@[\w.-]+:)/i;

/** A command resolves more than once, and fetches each CID only the first time. */
const fetched = new WeakMap<Staging, Map<string, Promise<StoreEntry>>>();

/** A CID names one cog, which has to be fetched to be known. */
export function ipfsCandidates(
  asked: Query<OriginOf<"ipfs">>,
  tools: SourceTools,
): Candidate[] | Promise<Candidate[]> {
  const { context, staging } = tools;
  // The lock's spelling of the CID stays, whichever manifest asks first.
  const locked = asked.pins[0]?.origin;
  const query = locked?.kind === "ipfs" ? { ...asked, origin: locked } : asked;
  for (const pin of query.pins) {
    const entry = pin.checksum && staging.read(pin.checksum);
    if (entry && (context.offline || voucherOf(pin, tools)))
      return [candidateOf(entry, query, tools)];
  }
  const { cid } = query.origin;
  const byCid = fetched.get(staging) ?? new Map<string, Promise<StoreEntry>>();
  const entry = byCid.get(cid) ?? fetchCog(context, staging, cid);
  fetched.set(staging, byCid.set(cid, entry));
  return entry.then((found) => [{ ...candidateOf(found, query, tools), loadedFrom: "source" }]);
}

function candidateOf(
  entry: StoreEntry<Summary>,
  { request, origin, pins }: Query<OriginOf<"ipfs">>,
  tools: SourceTools,
): Candidate {
  const { store, trust } = tools.context;
  const { name, release } = entry.record;
  const { version, verification, dependencies, features } = factsOf(entry, tools);
  const [checksum, content] = [entry.address, release?.content ?? entry.address];
  const pin = { name, version, origin, checksum, content, signer: release?.signer };
  for (const locked of pins) {
    checkAgainstPin(locked, pin);
    if (locked.version !== version) throw pinMismatch(locked, "version", version);
  }
  if (nameKey(name) !== nameKey(request.name)) {
    throw new CogError(
      "wrong-cog",
      `\`${request.askedBy}\` expects the cog \`${request.name}\` at ${origin.cid}`,
      {
        causes: [`the cog there is named \`${name}\``],
        hint: `check the CID, or name the dependency \`${name}\``,
      },
    );
  }
  trust.admit(name, origin, { keys: release ? [release.signer] : [] });
  return { ...pin, verification, dependencies, features, folder: store.treeFolder(checksum) };
}

/** An archive's facts are in its signed release, and a folder's in its manifest. */
function factsOf(
  { record: { name, release }, tree }: StoreEntry<Summary>,
  { context, requests }: SourceTools,
): Pick<Candidate, "version" | "verification" | "dependencies" | "features"> {
  if (release)
    return { ...release, ...requests.ofRelease(name, release, context.registries.current) };
  const file = readManifest(tree);
  if (file === undefined) throw new Error(`${tree} was stored without its manifest`);
  const manifest = asPublished(requireCog(file.manifest, file.path));
  return {
    ...manifest.cog,
    ...requests.ofManifest(manifest, (path) => refuseLocal(name, path), false),
  };
}

/** As in an archive, a path with a version means the registry's cog. Nothing may lead to this machine. */
function asPublished(manifest: CogManifest): CogManifest {
  const settle = (declared: DeclaredDependency): DeclaredDependency => {
    const { source, requirement } = declared;
    if (source.kind === "git" && !REMOTE_GIT.test(source.url))
      refuseLocal(manifest.cog.name, source.url);
    return source.kind === "path" && requirement
      ? { ...declared, source: { kind: "registry", registry: undefined } }
      : declared;
  };
  const used = manifest.dependencies.filter(({ kind }) => kind !== "dev");
  return { ...manifest, dependencies: used.map(settle) };
}

function refuseLocal(name: string, place: string): never {
  throw new CogError(
    "local-dependency",
    `\`${name}\` comes from IPFS, so it cannot depend on the local \`${excerpt(place)}\``,
    { hint: "its author must name that dependency by a version, a CID or a remote git address" },
  );
}
