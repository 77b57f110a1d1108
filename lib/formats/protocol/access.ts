import * as v from "valibot";
import { LIMITS } from "../../base/limits.ts";
import { isName } from "../names.ts";

export const SCOPES = ["read", "publish", "yank", "admin"] as const;
export type Scope = (typeof SCOPES)[number];

const Scopes = v.array(v.picklist(SCOPES, `a scope is one of ${SCOPES.join(", ")}`));
const Pattern = v.pipe(
  v.string(),
  v.check(
    (text) => isName(text.replace(/\*$/, "x")),
    "a pattern is a cog's name, or the start of one and `*`",
  ),
);

/** `names` and `seconds` default to those of the token that makes the request. */
export const TokenRequestSchema = v.object({
  label: v.optional(v.pipe(v.string(), v.regex(/^\P{Cc}{0,100}$/u, "a label is one short line"))),
  scopes: Scopes,
  names: v.optional(v.pipe(v.array(Pattern), v.minLength(1), v.maxLength(LIMITS.tokenPatterns))),
  seconds: v.optional(
    v.pipe(v.number(), v.integer(), v.minValue(1), v.maxValue(LIMITS.tokenSeconds)),
  ),
});
export type TokenRequest = v.InferOutput<typeof TokenRequestSchema>;

const TokenInfoSchema = v.object({
  id: v.string(),
  label: v.string(),
  scopes: Scopes,
  names: v.array(v.string()),
  expires: v.nullable(v.string()),
  /** The ids of the tokens that this one was created from; empty if the operator issued it. */
  makers: v.array(v.string()),
});
export type TokenInfo = v.InferOutput<typeof TokenInfoSchema>;

export const TokenListSchema = v.object({ tokens: v.array(TokenInfoSchema) });
export const SecretSchema = v.object({ token: v.string() });
export const WhoamiSchema = v.object({ user: v.string(), token: TokenInfoSchema });

const Reason = v.pipe(
  v.string(),
  v.regex(/^(?=.*\S)\P{Cc}{1,500}$/u, "a reason is one line of at most 500 characters"),
);
const user = v.string();

/** What an operator can do, on the data or with an admin token. */
export const AdminCommandSchema = v.variant("action", [
  v.object({
    action: v.picklist(["disable", "enable", "reset-key", "issue-token", "list-tokens"]),
    user,
  }),
  v.object({ action: v.literal("revoke-token"), user, id: v.string() }),
  v.object({ action: v.literal("attest"), user, identity: v.string(), attested: v.boolean() }),
  v.object({
    action: v.literal("take-down"),
    name: v.string(),
    version: v.string(),
    reason: Reason,
  }),
  v.object({
    action: v.literal("read-log"),
    limit: v.pipe(v.number(), v.integer(), v.minValue(1), v.maxValue(LIMITS.logPageSize)),
    skip: v.optional(v.pipe(v.number(), v.safeInteger(), v.minValue(0)), 0),
  }),
]);
export type AdminCommand = v.InferOutput<typeof AdminCommandSchema>;

const LogEntrySchema = v.object({
  at: v.string(),
  /** Null for the operator, working on the data. */
  actor: v.nullable(v.string()),
  action: v.string(),
  subject: v.string(),
  detail: v.string(),
});
export type LogEntry = v.InferOutput<typeof LogEntrySchema>;

export const AdminResultSchema = v.object({
  token: v.optional(v.string()),
  tokens: v.optional(v.array(TokenInfoSchema)),
  log: v.optional(v.array(LogEntrySchema)),
});
export type AdminResult = v.InferOutput<typeof AdminResultSchema>;
