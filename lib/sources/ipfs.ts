import { readFileSync } from "node:fs";
import { join } from "node:path";
import { CogError } from "../base/errors/index.ts";
import type { Pin } from "../formats/lockfile/index.ts";
import type { CogManifest, DeclaredDependency } from "../formats/manifest/index.ts";
import { nameKey } from "../formats/names.ts";
import type { OriginOf } from "../formats/origin.ts";
import type { Staging, StoreEntry } from "../store/index.ts";
import { excerpt } from "../base/text/index.ts";
import { cogManifestOf, fetchCog, type IpfsCog, manifestAmong } from "./ipfs-fetch.ts";
import type { Candidate, Query, SourceTools } from "./model.ts";

/** A URL with a network scheme, or `user@host:path`. */
const REMOTE_GIT = /^(?:(?:https?|ssh|git):\/\/|[\w.-]+@[\w.-]+:)/i;

/** A command resolves more than once, and fetches each CID only the first time. */
const fetched = new WeakMap<Staging, Map<string, Promise<IpfsCog>>>();

/** A CID offers the one cog that it names, which has to be fetched to be known. */
export function ipfsCandidates(
  query: Query<OriginOf<"ipfs">>,
  tools: SourceTools,
): Candidate[] | Promise<Candidate[]> {
  const { context, staging } = tools;
  const [stored] = query.pins.flatMap(
    ({ checksum }) => (checksum && context.store.read(checksum)) ?? [],
  );
  if (stored) return [candidateOf(storedCog(stored), query, tools)];
  const { cid } = query.origin;
  const byCid = fetched.get(staging) ?? new Map<string, Promise<IpfsCog>>();
  const cog = byCid.get(cid) ?? fetchCog(context, staging, cid);
  fetched.set(staging, byCid.set(cid, cog));
  return cog.then((found) => [candidateOf(found, query, tools)]);
}

function storedCog(entry: StoreEntry): IpfsCog {
  const { release, files } = entry.record;
  if (release) return { entry, release };
  const file = join(entry.tree, manifestAmong(files.map(([path]) => ({ path }))).path);
  return { entry, manifest: cogManifestOf(readFileSync(file), file) };
}

function candidateOf(
  cog: IpfsCog,
  { request, origin, pins }: Query<OriginOf<"ipfs">>,
  { context, requests }: SourceTools,
): Candidate {
  const { address, record, tree } = cog.entry;
  const { name, version, content, release } = record;
  const pin = { name, version, origin, checksum: address, content, signer: release?.signer };
  for (const locked of pins) checkAgainstLock(locked, pin, origin.cid);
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
  context.trust.admit(name, origin, { keys: release ? [release.signer] : [] });
  const needs =
    "release" in cog
      ? requests.ofRelease(name, cog.release, context.registries.current)
      : requests.ofManifest(asPublished(cog.manifest), (path) => refuseLocal(name, path), false);
  const { verification } = "release" in cog ? cog.release : cog.manifest.cog;
  return { name, version, origin, verification, folder: tree, ...needs, pin: () => pin };
}

function checkAgainstLock(locked: Pin, found: Pin, cid: string): void {
  const fact =
    nameKey(locked.name) === nameKey(found.name)
      ? (["version", "checksum", "content", "signer"] as const).find(
          (key) => locked[key] !== undefined && locked[key] !== found[key],
        )
      : "name";
  if (fact === undefined) return;
  throw new CogError(
    "checksum-mismatch",
    `the ${fact} of \`${locked.name}\` at ${excerpt(cid)} differs from the lock's`,
    {
      causes: [`the lock has ${locked[fact]}`, `the cog has ${found[fact] ?? "none"}`],
      hint: "what a CID names never changes, so the lock was altered; restore it, or delete this cog's entry from it",
    },
  );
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
