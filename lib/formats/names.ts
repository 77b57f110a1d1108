// Names of cogs and users.

import { CogError } from "../base/errors/index.ts";
import { LIMITS } from "../base/limits.ts";
import { excerpt } from "../base/text/index.ts";

/** The one spelling of a name: lower case, with `-` for `_`. */
export type NameKey = string & { readonly brand: "NameKey" };

const NAME = /^[A-Za-z0-9_][A-Za-z0-9_-]*$/;
const TOOLCHAIN_COGS: ReadonlySet<string> = new Set(["stdlib", "core"]);

const NAME_RULE = `a name has 1 to ${LIMITS.nameLength} ASCII letters, digits, \`-\` or \`_\`, and does not start with \`-\``;

export function nameKey(name: string): NameKey {
  return name.toLowerCase().replaceAll("_", "-") as NameKey;
}

export function isName(text: string): boolean {
  return text.length <= LIMITS.nameLength && NAME.test(text);
}

export function checkName(text: string): string {
  if (isName(text)) return text;
  throw new CogError("invalid-name", `\`${excerpt(text)}\` is not a valid name`, {
    hint: NAME_RULE,
  });
}

/** These come with the compiler: they are never fetched and cannot be published. */
export function isToolchainCog(name: string): boolean {
  return TOOLCHAIN_COGS.has(nameKey(name));
}

/** A host and a path in lower case, such as `github.com/alice`. */
export function isIdentity(text: string): boolean {
  return (
    text.length <= LIMITS.identityLength &&
    /^[a-z0-9-]+(\.[a-z0-9-]+)+(\/[a-z0-9_~@-][a-z0-9._~@-]*)+$/.test(text)
  );
}
