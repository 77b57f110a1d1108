import { readExpression } from "../../formats/spdx.ts";
import type { GraphNode } from "../../install/graph/index.ts";
import { formatSource, type Pin } from "../../formats/lockfile/index.ts";
import { digestHex } from "../../formats/signing/index.ts";
import { declaredBy } from "../licenses/index.ts";

export function referenceOf({ candidate }: GraphNode): string {
  return `${candidate.name}@${candidate.version}`;
}

/** The user's own cogs have no `pin`. */
export function componentOf(node: GraphNode, pin: Pin | undefined): object {
  const { name, version } = node.candidate;
  const { description, license } = declaredBy(node.candidate);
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
    licenses: license && [licenceOf(license)],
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

/** CycloneDX takes only valid SPDX as an `expression`, and any other terms as a licence's name. */
function licenceOf(text: string): object {
  const expression = readExpression(text)?.text;
  return expression ? { expression } : { license: { name: text } };
}
