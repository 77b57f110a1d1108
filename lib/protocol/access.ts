import * as v from "valibot";
import { isName } from "../names/index.ts";

export const SCOPES = ["read", "publish", "yank", "admin"] as const;
export type Scope = (typeof SCOPES)[number];

const MAX_PATTERNS = 100;
const MAX_LIFE_SECONDS = 10 * 366 * 86_400;

const Scopes = v.array(v.picklist(SCOPES, `a scope is one of ${SCOPES.join(", ")}`));
const Pattern = v.pipe(
  v.string(),
  v.check(
    (text) => isName(text.replace(/\*$/, "x")),
    "a pattern is a cog's name, or the start of one and `*`",
  ),
);

/** Names and life that are left out are those of the token that asks. */
export const TokenRequestSchema = v.object({
  label: v.optional(v.pipe(v.string(), v.regex(/^\P{Cc}{0,100}$/u, "a label is one short line"))),
  scopes: Scopes,
  names: v.optional(v.pipe(v.array(Pattern), v.minLength(1), v.maxLength(MAX_PATTERNS))),
  seconds: v.optional(v.pipe(v.number(), v.integer(), v.minValue(1), v.maxValue(MAX_LIFE_SECONDS))),
});
export type TokenRequest = v.InferOutput<typeof TokenRequestSchema>;

const TokenInfoSchema = v.object({
  id: v.string(),
  label: v.string(),
  scopes: Scopes,
  names: v.array(v.string()),
  expires: v.nullable(v.string()),
  /** The ids of the tokens that it comes from; none for one from the operator. */
  makers: v.array(v.string()),
});
export type TokenInfo = v.InferOutput<typeof TokenInfoSchema>;

export const TokenListSchema = v.object({ tokens: v.array(TokenInfoSchema) });
export const SecretSchema = v.object({ token: v.string() });
export const WhoamiSchema = v.object({ user: v.string(), token: TokenInfoSchema });
