// Times reading the API of a folder of Verum sources, and names what was not read.
//   npx tsx bench/api.ts FOLDER

import { readdirSync, readFileSync } from "node:fs";
import { join, sep } from "node:path";
import { ApiReader, diffApi, formatApi, isApiSource } from "../lib/public-api/index.ts";
import { byteSize } from "../lib/base/text/index.ts";

const [folder = "."] = process.argv.slice(2);
const started = performance.now();
const files = readdirSync(folder, { recursive: true, encoding: "utf8" })
  .map((file) => file.replaceAll(sep, "/"))
  .filter(isApiSource);
const reader = new ApiReader();
for (const file of files) reader.add(file, readFileSync(join(folder, file)));
const api = reader.finish([]);
const read = performance.now();
const { user, system } = process.cpuUsage();
diffApi(api, api);
const compared = performance.now();

const kinds: Record<string, number> = {};
for (const { kind } of api.items) kinds[kind] = (kinds[kind] ?? 0) + 1;
for (const { file, line, problem } of api.unread)
  process.stdout.write(`${file}:${line}: ${problem}\n`);
const figures = {
  files: files.length,
  readWhole: files.length - new Set(api.unread.map(({ file }) => file)).size,
  readMs: Math.round(read - started),
  processCpuMs: Math.round((user + system) / 1000),
  compareMs: Math.round(compared - read),
  json: byteSize(formatApi(api).length),
  kinds,
};
process.stdout.write(`${JSON.stringify(figures, undefined, 2)}\n`);
