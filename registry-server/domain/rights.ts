// What a token may do.

import { CogError } from "../../lib/base/errors/index.ts";
import { nameKey } from "../../lib/formats/names.ts";
import type { Scope } from "../../lib/formats/protocol/index.ts";
import { excerpt } from "../../lib/base/text/index.ts";
import type { Caller } from "../storage/index.ts";

const HINT = "`cog whoami` shows what this token may do; log in with one that may do more";

export function forbidden(problem: string): CogError {
  return new CogError("forbidden", problem, { hint: HINT });
}

export function requireScope({ token }: Caller, scope: Scope): void {
  if (!token.scopes.includes(scope)) throw forbidden(`this token lacks the scope \`${scope}\``);
}

/** `name` may be a pattern itself; `*` asks for a token that has no limit. */
export function requireName({ token }: Caller, name: string): void {
  const key: string = nameKey(name);
  const covers = (pattern: string): boolean =>
    pattern.endsWith("*") ? key.startsWith(pattern.slice(0, -1)) : key === pattern;
  if (token.names.map(nameKey).some(covers)) return;
  const wanted = name === "*" ? "every cog" : `\`${excerpt(name)}\``;
  throw forbidden(
    `this token is limited to ${token.names.join(", ")}, and this concerns ${wanted}`,
  );
}
