// The program of each of `Unpackers`' threads.

import { parentPort } from "node:worker_threads";
import { claim, type Job, runJob } from "./job.ts";

parentPort?.on("message", (job: Job) => {
  // Text crosses between threads faster than objects do.
  if (claim(job))
    void runJob(job).then((result) => parentPort?.postMessage(JSON.stringify(result)));
});
