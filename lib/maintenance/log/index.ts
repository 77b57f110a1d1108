// `cog log`: auditing a registry's transparency log, and accepting its new key.

export { acceptLogKey } from "./accept.ts";
export { verifyLog } from "./verify.ts";
export { watchLog } from "./watch.ts";
