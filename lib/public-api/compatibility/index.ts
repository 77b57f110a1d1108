// The API rule as client and registry both apply it: sources against sources, never `api.json`.

export { apiOfArchive, warnOfUnread } from "./read.ts";
export {
  baselineOf,
  breakingRefusal,
  breaksBetween,
  describeBreaks,
  latestRelease,
} from "./rule.ts";
export {
  API_HEAP,
  breaksInJson,
  readArchiveApi,
  readFilesApi,
  readFilesApiJson,
} from "./thread.ts";
