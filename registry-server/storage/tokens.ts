import type { TokenInfo } from "../../lib/formats/protocol/index.ts";

export interface Tokens {
  list(user: string): Promise<TokenInfo[]>;
  /** `false` if the token that made it has been revoked meanwhile. */
  add(user: string, hash: string, token: TokenInfo): Promise<boolean>;
  /** Adds one with all the rights that the user has. `actor` is null for the operator. */
  issue(user: string, hash: string, actor: string | null): Promise<void>;
  /** Returns what was revoked: the token, and all that come from it. */
  revoke(user: string, id: string, actor: string | null): Promise<TokenInfo[]>;
  /** Ids are short, so two tokens may share one. */
  hashesOf(id: string): Promise<string[]>;
}
