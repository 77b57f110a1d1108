// Runs the main job in a scratch folder, through the built command: serve, publish, install, build.

import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdtempSync, readdirSync, readFileSync, readlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { removeTree } from "../lib/base/files/index.ts";
import { installStandIn } from "./stand-in/index.ts";

const COG = join(import.meta.dirname, "../dist/cog.cjs");
const LIBRARIES = ["units", "logline", "backoff", "courier"];
const scratch = mkdtempSync(join(tmpdir(), "cog-demo-"));

function say(text: string): void {
  process.stdout.write(`${text}\n`);
}

function envOf(user: string): NodeJS.ProcessEnv {
  const home = join(scratch, `home-${user}`);
  return {
    PATH: process.env.PATH,
    HOME: home,
    VERUM_HOME: home,
    XDG_CACHE_HOME: join(home, ".cache"),
  };
}

/** Runs as `user`, in a home of their own, and returns what the command printed on stdout. */
function cog(user: string, folder: string, args: readonly string[], input?: string): string {
  say(`\n${user}:~/${folder}$ cog ${args.join(" ")}`);
  const { status, stdout } = spawnSync(process.execPath, [COG, ...args], {
    cwd: join(scratch, folder),
    env: envOf(user),
    stdio: ["pipe", "pipe", "inherit"],
    encoding: "utf8",
    input,
  });
  if (status !== 0) throw new Error(`cog ${args.join(" ")} failed`);
  return stdout;
}

function publishAndInstall(url: string): void {
  const token = cog("operator", "", ["registry", "user", "add", "author", "--data", "registry"]);
  cog("author", "", ["login", "--registry", url], token);
  for (const library of LIBRARIES) cog("author", library, ["publish"]);
  cog("user", "weather", ["install", "--registry", url]);

  const links = join(scratch, "weather/target/cogs");
  say(`\n--- weather/Verum.lock\n${readFileSync(join(scratch, "weather/Verum.lock"), "utf8")}`);
  say("--- weather/target/cogs");
  for (const name of readdirSync(links)) say(`${name} -> ${readlinkSync(join(links, name))}`);
}

function buildWithStandIn(): void {
  say(
    "\nuser:~/weather$ verum build   # a stand-in that follows the compiler's rules for mounting",
  );
  const verum = join(installStandIn(join(scratch, "bin")), "verum");
  const { status } = spawnSync(verum, ["build"], {
    cwd: join(scratch, "weather"),
    env: envOf("user"),
    stdio: ["ignore", 1, 1],
  });
  if (status !== 0) throw new Error("verum build failed");
}

cpSync(join(import.meta.dirname, "../fixtures/examples"), scratch, { recursive: true });
const serve = ["registry", "serve", "--data", "registry", "--port", "0"];
say(`operator:~/$ cog ${serve.join(" ")}`);
const server = spawn(process.execPath, [COG, ...serve], {
  cwd: scratch,
  stdio: ["ignore", "pipe", "pipe"],
});
const stopped = once(server, "close");
let serverLog = "";
server.stderr.on("data", (text: Buffer) => (serverLog += text.toString()));
try {
  const first = await createInterface(server.stdout)[Symbol.asyncIterator]().next();
  if (first.done) throw new Error(`the registry did not start:\n${serverLog}`);
  say(first.value);
  publishAndInstall(first.value.replace("listening on ", ""));
  buildWithStandIn();
} finally {
  server.kill();
  await stopped;
  removeTree(scratch);
}
