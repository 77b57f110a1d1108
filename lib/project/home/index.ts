// `VERUM_HOME`: the user's settings, tokens and signing key.

export { parseConfig } from "./config.ts";
export { CONFIG_SHAPE } from "./config-shape.ts";
export { credentialsPath, type Login, readLogins, saveLogin } from "./credentials.ts";
export { type Environment, expandTilde, homeFolder } from "./folder.ts";
export { blankHome, type Home, openHome } from "./home.ts";
export { Registries, type RegistryChoice } from "./registries.ts";
export { normalizeRegistryUrl } from "./registry-url.ts";
export {
  ensureNextKey,
  ensureSigningKey,
  environmentKey,
  finishRotation,
  heldSeeds,
  readNextKey,
  readSigningKey,
  replacedKeys,
  replaceSigningKey,
  signingKeyPath,
} from "./signing-key.ts";
export { withoutSecrets } from "./secrets.ts";
export { editConfig, saveSetting } from "./edit-config.ts";
