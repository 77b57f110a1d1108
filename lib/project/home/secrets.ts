import type { Environment } from "./folder.ts";

const SECRET_VARIABLE = /^VERUM_(?:.*_)?(?:TOKEN|SIGNING_KEY)(?:_|$)/i;

/** The environment for another program: none of our tokens or keys. */
export function withoutSecrets(env: Environment): Environment {
  return Object.fromEntries(Object.entries(env).filter(([name]) => !SECRET_VARIABLE.test(name)));
}
