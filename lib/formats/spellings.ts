// The forms by which addresses are compared. They are never fetched from, stored or shown.

import { posix } from "node:path";
import { CID } from "multiformats/cid";
import { LIMITS } from "../base/limits.ts";

const DEFAULT_PORTS: Readonly<Record<string, string>> = {
  https: "443",
  http: "80",
  ssh: "22",
  git: "9418",
};
const URL_FORM = /^([a-z]+):\/\/([^/@]*@)?([^/]*?)(?::(\d+))?(\/.*)?$/is;
const SCP_FORM = /^([^/:@]*@)?([^/:]{2,}):(.*)$/s;
/** Hosts that ignore the letter case of a repository's path. */
const CASELESS_HOSTS = ["github.com", "gitlab.com", "bitbucket.org", "codeberg.org"];

/** The protocol and the user stay, since they can decide which repository an address reaches. */
export function canonicalGitAddress(address: string): string {
  if (address.length > LIMITS.gitAddressLength) return address;
  const [, protocol = "", user = "", name = "", port, path = "/"] =
    URL_FORM.exec(asUrl(address)) ?? [];
  if (protocol === "") return address;
  const [scheme, host] = [protocol.toLowerCase(), name.toLowerCase()];
  const plain = posix
    .normalize(scheme === "file" ? unescaped(path) : path)
    .replace(/(?:\/?\.git)?\/?$/, "");
  const place = port === undefined || port === DEFAULT_PORTS[scheme] ? host : `${host}:${port}`;
  return `${scheme}://${user}${place}${CASELESS_HOSTS.includes(host) ? plain.toLowerCase() : plain}`;
}

/** `Qm...` and `bafy...` can name the same content. A text that is no CID is refused where it is fetched. */
export function canonicalCid(text: string): string {
  try {
    return text.length > LIMITS.cidLength ? text : CID.parse(text).toV1().toString();
  } catch {
    return text;
  }
}

function asUrl(address: string): string {
  if (address.includes("://")) return address;
  if (address.startsWith("/")) return `file://${address.replaceAll("%", "%25")}`;
  return address.replace(SCP_FORM, "ssh://$1$2/$3");
}

function unescaped(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}
