// The user's account at a registry: logging in, and the keys that may sign for it.

export { type CheckedAccount, fetchAccount } from "./account.ts";
export { logIn, type LoginResult } from "./login.ts";
