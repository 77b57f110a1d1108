// The user's account at a registry: logging in, and the keys that may sign for it.

export { checkAccount, type CheckedAccount, fetchAccount, notAccountsKey } from "./account.ts";
export { allowingHttp, logIn, saveHttpAllowed } from "./login.ts";
export { type Affected, ownCogNames } from "./cog-history.ts";
export { changeKey, parsePublicKey } from "./keys.ts";
export { addOwner, listOwners, type OwnerRequest, removeOwner } from "./owners.ts";
export { rotateKey } from "./rotate.ts";
export { createToken, listTokens, revokeToken, sendAdminCommand, whoami } from "./tokens.ts";
export { removeUnusedToken, saveUnusedToken } from "./unused-token.ts";
