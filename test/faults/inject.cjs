// Preloaded into the command. It numbers the steps that change something outside the process, and
// injects a fault at the one that `FAULT` names, so that its place does not depend on the machine's speed.

const channels = require("node:diagnostics_channel");
const fs = require("node:fs");
const Module = require("node:module");
const threads = require("node:worker_threads");

const { kind, at, log } = JSON.parse(process.env.FAULT);
const { writeSync } = fs;
const logFile = fs.openSync(log, "a");
if (threads.isMainThread) threads.setEnvironmentData("steps", new SharedArrayBuffer(4));
const steps = new Int32Array(threads.getEnvironmentData("steps"));
const writtenFiles = new Map();

const NEEDS_SPACE = /^(open|write|writeFile|appendFile|mkdir|mkdtemp|symlink|link|copyFile|fsync)$/;
const NEEDS_NO_SPACE = /^(rename|unlink|rm|rmdir|chmod)$/;

/** `tear` writes half of the data, to simulate a torn write. */
function step(call, subject, tear = () => {}) {
  if (kind === "full" && !NEEDS_SPACE.test(call)) return;
  const number = Atomics.add(steps, 0, 1);
  writeSync(logFile, `${number} ${call} ${subject}\n`);
  if (at === undefined || number < at || (number > at && kind !== "full")) return;
  if (kind === "interrupt") return void process.kill(process.pid, "SIGINT");
  tear();
  if (kind === "kill") process.kill(process.pid, "SIGKILL");
  const error = new Error(`ENOSPC: no space left on device, ${call} '${subject}'`);
  throw Object.assign(error, { code: "ENOSPC", syscall: call });
}

// Node's functions call each other, and only the outermost is a step.
let depth = 0;

function watch(owner, name) {
  const original = owner[name];
  const call = name.replace(/Sync$/, "");
  const watched = (...args) => {
    const [target, data] = args;
    const path = typeof target === "number" ? writtenFiles.get(target) : String(args[pathAt(call)]);
    const isStep = depth === 0 && path !== undefined && changes(call, path, data);
    const isData = call.startsWith("write") && data?.length !== undefined;
    const tear = isData ? () => void original(target, data.slice(0, data.length >> 1)) : undefined;
    depth++;
    try {
      if (isStep) step(call, path, tear);
      const result = original(...args);
      if (name === "openSync") writtenFiles.set(result, isStep ? path : undefined);
      return result;
    } finally {
      depth--;
    }
  };
  owner[name] = owner === fs ? watched : async (...args) => watched(...args);
}

function pathAt(call) {
  return ["rename", "symlink", "link", "copyFile"].includes(call) ? 1 : 0;
}

function changes(call, path, flags) {
  // The compiled code that the command keeps beside itself is shared by all tests.
  if (path.includes("/dist/chunks/")) return false;
  if (call === "open") return /[wa+]/.test(flags ?? "r");
  return call !== "mkdir" || !fs.existsSync(path);
}

for (const owner of [fs, fs.promises]) {
  for (const name of Object.keys(owner)) {
    const call = name.replace(/Sync$/, "");
    if ((owner !== fs || name !== call) && (NEEDS_SPACE.test(call) || NEEDS_NO_SPACE.test(call)))
      watch(owner, name);
  }
}
Module.syncBuiltinESMExports();

for (const event of ["client.request.start", "client.response.finish", "server.response.finish"])
  channels.subscribe(`http.${event}`, ({ request }) => step(event, request.path ?? request.url));

// SQLite does not write through `node:fs`, so its steps are the statements.
if (process.argv.includes("serve")) {
  const Database = require("better-sqlite3");
  const prepare = Reflect.get(Database.prototype, "prepare");
  Database.prototype.prepare = function (sql) {
    if (!/^\s*select/i.test(sql)) step("sql", sql.slice(0, 40).replace(/\s+/g, " "));
    return prepare.call(this, sql);
  };
}
