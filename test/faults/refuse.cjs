// Preloaded into the command. As a virus scanner would, it refuses `calls` the first `times` for each path that matches.

const fs = require("node:fs");
const Module = require("node:module");

const { calls, code, times, matching = "", log } = JSON.parse(process.env.REFUSE);
const logFile = fs.openSync(log, "a");
const tries = new Map();

function refuse(call, args) {
  const path = String(args[["rename", "link", "symlink"].includes(call) ? 1 : 0]);
  const key = `${call} ${path}`;
  tries.set(key, (tries.get(key) ?? 0) + 1);
  if (!new RegExp(matching).test(path) || tries.get(key) > times) return;
  fs.writeSync(logFile, `${key}\n`);
  throw Object.assign(new Error(`${code}: refused, ${call} '${path}'`), { code, syscall: call });
}

for (const call of calls) {
  const [direct, promised] = [fs[`${call}Sync`], fs.promises[call]];
  fs[`${call}Sync`] = (...args) => refuse(call, args) ?? direct(...args);
  fs.promises[call] = async (...args) => refuse(call, args) ?? promised(...args);
}
Module.syncBuiltinESMExports();
