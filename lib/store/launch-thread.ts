// Where each of `Unpackers`' threads starts.

import { parentPort } from "node:worker_threads";
import { runCompiled } from "../base/v8-cache.ts";

/** Enough for all the usual code to have run. */
const WARM_AFTER_JOBS = 20;

const keepCompiled = runCompiled(`${import.meta.dirname}/unpack.cjs`, require);
let jobs = 0;
parentPort?.on("message", () => {
  if (++jobs === WARM_AFTER_JOBS) keepCompiled();
});
