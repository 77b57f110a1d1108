// Runs a CommonJS bundle with V8's compiled code kept beside it, which saves compiling it on each run.

import { readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { Script } from "node:vm";
import { ifAllowed } from "./files/index.ts";

/** A digest of the bundles, which the bundler fills in. V8 itself compares only a source's length. */
declare const BUILD_ID: string;

type Require = (id: string) => unknown;
type Bundle = (require: Require, folder: string) => void;

const HASH_BYTES = 32;

// These take a while to load, and a run may never use them.
const LOADED_ON_USE = new Set([
  "node:child_process",
  "node:worker_threads",
  "node:zlib",
  "node:os",
  "node:tty",
]);

/**
 * `file` is one function expression in ASCII, which is read without decoding or copying. Returns a
 * function to call once the bundle has done its work, when V8 has compiled all that it used.
 */
export function runCompiled(file: string, require: Require): () => void {
  const source = readFileSync(file, "latin1");
  const cache = `${file}.${BUILD_ID}-${process.version}-${process.arch}.cache`;
  const cachedData = ifAllowed(() => load(cache));
  const script = new Script(source, { filename: file, cachedData });
  const isUsable = cachedData !== undefined && !script.cachedDataRejected;
  const lazily: Require = (id) =>
    LOADED_ON_USE.has(id) ? onUse(() => require(id) as object) : require(id);
  (script.runInThisContext() as Bundle)(lazily, dirname(file));
  return () => {
    if (!isUsable) ifAllowed(() => save(cache, script));
  };
}

/** V8 checks only the header of its data and crashes on damage behind it, so the file starts with a hash. */
function load(cache: string): Buffer | undefined {
  const bytes = readFileSync(cache);
  const data = bytes.subarray(HASH_BYTES);
  return hashOf(data).equals(bytes.subarray(0, HASH_BYTES)) ? data : undefined;
}

function hashOf(data: Buffer): Buffer {
  // Loaded here, so that an install with nothing to do never loads it.
  return process.getBuiltinModule("node:crypto").hash("sha256", data, "buffer");
}

function onUse(load: () => object): object {
  let loaded: object | undefined;
  return new Proxy({}, { get: (_, key): unknown => Reflect.get((loaded ??= load()), key) });
}

/** Where the folder is not the user's own, this fails at once. No refusal is waited out: the next run tries again. */
function save(cache: string, script: Script): void {
  const temporary = `${cache}.${process.pid}`;
  writeFileSync(temporary, "");
  try {
    const data = script.createCachedData();
    writeFileSync(temporary, Buffer.concat([hashOf(data), data]));
    renameSync(temporary, cache);
  } finally {
    rmSync(temporary, { force: true });
  }
}
