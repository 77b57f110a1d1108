import type { GraphNode } from "../../install/graph/index.ts";
import { formatSource, type Pin } from "../../formats/lockfile/index.ts";
import { readManifest } from "../../formats/manifest/index.ts";
import { digestHex } from "../../formats/signing/index.ts";

const LICENCE_ID = /^[A-Za-z0-9.-]+\+?$/;
const OPERATOR = /^(AND|OR|WITH)$/;

export function referenceOf({ candidate }: GraphNode): string {
  return `${candidate.name}@${candidate.version}`;
}

/** The user's own cogs have no `pin`. */
export function componentOf(node: GraphNode, pin: Pin | undefined): object {
  const { name, version, folder } = node.candidate;
  const { description, license } = readManifest(folder)?.manifest.cog ?? {};
  const properties = Object.entries({ source: pin && formatSource(pin), content: pin?.content })
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => ({ name: `verum:${key}`, value }));
  return {
    type: "library",
    "bom-ref": referenceOf(node),
    name,
    version,
    description,
    purl: `pkg:generic/${name}@${encodeURIComponent(version)}${pin ? qualifierOf(pin) : ""}`,
    hashes: pin?.checksum && [{ alg: "SHA-256", content: digestHex(pin.checksum) }],
    licenses: license?.trim() ? [licenceOf(license.trim())] : undefined,
    properties: properties.length > 0 ? properties : undefined,
  };
}

function qualifierOf({ origin, commit }: Pin): string {
  const qualifier = (key: string, value: string): string =>
    `?${key}=${encodeURIComponent(value).replaceAll("%3A", ":")}`;
  switch (origin.kind) {
    case "registry":
      return qualifier("repository_url", origin.url);
    case "git":
      return qualifier("vcs_url", `git+${origin.url}${commit ? `@${commit}` : ""}`);
    case "ipfs":
      return qualifier("download_url", `ipfs://${origin.cid}`);
    case "path":
      return "";
  }
}

/** The text counts as an SPDX expression if ids and operators alternate; the ids are not looked up. */
function licenceOf(text: string): object {
  const words = text.split(/[\s()]+/).filter(Boolean);
  const isExpression =
    words.length % 2 === 1 &&
    text.split("(").length === text.split(")").length &&
    words.every((word, index) => (index % 2 === 0 ? LICENCE_ID : OPERATOR).test(word));
  return isExpression ? { expression: text } : { license: { name: text } };
}
