// What may be handed to git. A refused address is never quoted, since it may hold a secret.

import { isAbsolute } from "node:path";
import { CogError } from "../../base/errors/index.ts";
import { LIMITS } from "../../base/limits.ts";
import type { GitReference } from "../../formats/manifest/index.ts";
import { excerpt } from "../../base/text/index.ts";

const PROTOCOLS = ["https", "http", "ssh", "git", "file"];
const URL_FORM = /^([a-z][a-z0-9+.-]*):\/\/([^/]*)/i;
const SCP_FORM = /^(?!file:)([^/\\:]+):(?!-)./;
const SSH_AUTHORITY = /^(?:\w[\w.+-]*@)?(?:\w[\w.-]*|\[[\da-f:.]+\])(?::\d+)?$/i;
// The rules of git-check-ref-format, and the signs that start an option or a forced refspec.
const BAD_NAME = /^$|^[-+/.]|^@$|[\p{Cc} ~^:?*[\\]|\.\.|@\{|\/[/.]|\.lock(?:\/|$)|[/.]$/u;

export function isLocalAddress(url: string): boolean {
  return url.startsWith("file://") || isAbsolute(url);
}

export function checkAddress(url: string): void {
  if (url.length > LIMITS.gitAddressLength)
    throw refused(`is longer than the limit of ${LIMITS.gitAddressLength} characters`);
  if (url.startsWith("-")) throw refused("starts with `-`, like an option");
  if (/^[\w+.-]*::/.test(url)) throw refused("names a helper command");
  if (/[\p{Cc}?#]/u.test(url)) throw refused("has a `?`, a `#` or a control character");
  const [, protocol, authority = ""] = URL_FORM.exec(url) ?? [];
  if (protocol !== undefined && !PROTOCOLS.includes(protocol))
    throw refused(`has a protocol other than ${PROTOCOLS.join(", ")}`);
  if (hasSecret(url, protocol, authority)) {
    throw refused(
      "has a user name, password or token in it, which the lock would repeat",
      "remove it, and let a git credential helper or `url.<base>.insteadOf` supply it",
    );
  }
  if (isLocalAddress(url)) return;
  const host = protocol === undefined ? SCP_FORM.exec(url)?.[1] : authority;
  if (host === undefined) {
    throw refused(
      "is neither a URL nor an absolute path",
      "write a local repository as `file:///full/path`, or link its folder with `path`",
    );
  }
  if (!SSH_AUTHORITY.test(host)) throw refused("has no valid host");
}

export function checkReference(reference: GitReference): void {
  if (reference.kind === "default") return;
  const { kind, name } = reference;
  if (name.length <= LIMITS.gitAddressLength && !BAD_NAME.test(name)) return;
  throw new CogError("invalid-git-reference", `\`${excerpt(name)}\` is not a valid ${kind}`, {
    hint: "give the plain name of a branch or tag, or a commit's id",
  });
}

function hasSecret(url: string, protocol: string | undefined, authority: string): boolean {
  if (protocol === undefined) return !isAbsolute(url) && /^[^/@]*:[^/]*@/.test(url);
  return protocol === "ssh" ? /:.*@/.test(authority) : authority.includes("@");
}

function refused(
  problem: string,
  hint = "write it as `https://host/path`, `git@host:path` or `file:///full/path`",
): CogError {
  return new CogError("invalid-git-address", `the git address ${problem}`, { hint });
}
