// Where a cog comes from. It is part of a cog's identity: a name has exactly one origin.

import type { GitReference } from "./manifest/index.ts";
import { nameKey } from "./names.ts";
import { canonicalCid, canonicalGitAddress } from "./spellings.ts";
import type { PackageId } from "../resolver/index.ts";

export type Origin =
  | { readonly kind: "registry"; readonly url: string }
  /** `path` is relative to the project's root, with forward slashes. */
  | { readonly kind: "path"; readonly path: string }
  | { readonly kind: "git"; readonly url: string; readonly reference: GitReference }
  | { readonly kind: "ipfs"; readonly cid: string };

export type OriginOf<Kind extends Origin["kind"]> = Extract<Origin, { kind: Kind }>;

/** The lock's `source`, without a git commit. */
export function formatOrigin(origin: Origin): string {
  switch (origin.kind) {
    case "registry":
      return `registry+${origin.url}`;
    case "path":
      return `path+${origin.path}`;
    case "ipfs":
      return `ipfs+${origin.cid}`;
    case "git": {
      const { url, reference } = origin;
      if (reference.kind === "default") return `git+${url}`;
      return `git+${url}?${reference.kind}=${reference.name.replace(/[%#?]/g, encodeURIComponent)}`;
    }
  }
}

export function parseOrigin(text: string): Origin | undefined {
  const [, kind, rest = ""] = /^([a-z]+)\+(.+)$/s.exec(text) ?? [];
  if (kind === "registry") return { kind, url: rest.replace(/\/$/, "") };
  if (kind === "path") return { kind, path: rest };
  if (kind === "ipfs") return { kind, cid: rest };
  if (kind !== "git") return undefined;
  const query = /\?(rev|tag|branch)=([^?]*)$/.exec(rest);
  const [, reference, name = ""] = query ?? [];
  if (reference !== "rev" && reference !== "tag" && reference !== "branch") {
    return { kind, url: rest, reference: { kind: "default" } };
  }
  const decoded = name.replace(/%(?:25|23|3F)/g, decodeURIComponent);
  return { kind, url: rest.slice(0, query?.index), reference: { kind: reference, name: decoded } };
}

/** Equal for two spellings of one origin. */
export function originKey(origin: Origin): string {
  if (origin.kind === "ipfs") return formatOrigin({ ...origin, cid: canonicalCid(origin.cid) });
  if (origin.kind !== "git") return formatOrigin(origin);
  const { url, reference } = origin;
  const isCommit = reference.kind === "rev" && /^[0-9a-f]+$/i.test(reference.name);
  return formatOrigin({
    kind: "git",
    url: canonicalGitAddress(url),
    reference: isCommit ? { ...reference, name: reference.name.toLowerCase() } : reference,
  });
}

export function packageId(name: string, origin: Origin): PackageId {
  return `${nameKey(name)} ${originKey(origin)}`;
}
