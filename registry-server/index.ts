// The registry: routes call the domain, which sees storage only through its interfaces.

export { addAdvisory, addUser, hasUsers, operate } from "./admin.ts";
export {
  DEFAULT_HOST,
  DEFAULT_PORT,
  type RegistryOptions,
  type RunningRegistry,
  startRegistry,
} from "./server.ts";
export type { StorageOptions } from "./storage/index.ts";
export { exportRegistry, resetLogKey, rotateLogKey, showLogKey } from "./admin.ts";
export { DEFAULT_REFRESH_SECONDS, type LogKeyOptions } from "./options.ts";
export * from "./operation/index.ts";
