import { execFile, execFileSync, spawn } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { onTestFinished } from "vitest";
import { NO_REGISTRY } from "../support/command.ts";

export const CHECKOUT = join(import.meta.dirname, "../..");

const NOBODY = 65534;
const IDS = process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
// The variables that `npm run` adds, and a user's shell would not have.
const FROM_NPM_RUN = /^npm_(?!config_)|^npm_config_(local_prefix|prefix|global_prefix|loglevel)$/;

/** A folder outside the checkout, with spaces and accents in its name, that anyone may read. */
export function awkwardFolder(): string {
  const folder = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "cog paquet é ü ")));
  fs.chmodSync(folder, 0o755);
  return folder;
}

export function makeFolder(...parts: string[]): string {
  fs.mkdirSync(join(...parts), { recursive: true });
  return join(...parts);
}

/** Runs npm with the settings and cache of whoever runs the tests. */
export async function npm(cwd: string, args: string[], more = {}): Promise<string> {
  const inherited = Object.entries(process.env).filter(([name]) => !FROM_NPM_RUN.test(name));
  // With the checkout's tools on the PATH, a build would find what it forgot to install.
  const PATH = process.env
    .PATH!.split(":")
    .filter((part) => !part.includes("node_modules/.bin"))
    .join(":");
  const env = { ...Object.fromEntries(inherited), PATH, ...more };
  const quickly = ["--prefer-offline", "--no-audit", "--no-fund"];
  const retrying = join(CHECKOUT, ".ci/retry-downloads");
  return (await promisify(execFile)(retrying, ["npm", ...args, ...quickly], { cwd, env })).stdout;
}

/**
 * Offers the checkout's compiled SQLite driver as the prebuilt binary that its install script looks
 * for, which saves minutes of compiling for each install. Returns the variable that points to it.
 */
export function prebuiltDriver(folder: string): Record<string, string> {
  const driver = join(CHECKOUT, "node_modules/better-sqlite3");
  const { version } = readJson(join(driver, "package.json"));
  const { versions, platform, arch } = process;
  const name = `better-sqlite3-v${version}-node-v${versions.modules}-${platform}-${arch}.tar.gz`;
  execFileSync("tar", [
    "-czf",
    join(folder, name),
    "-C",
    driver,
    "build/Release/better_sqlite3.node",
  ]);
  return { npm_config_better_sqlite3_local_prebuilds: folder };
}

export function readJson(path: string) {
  return JSON.parse(fs.readFileSync(path, "utf8"));
}

/** Someone who is not root, with a home of their own and one Node first on their PATH. */
export class User {
  readonly home: string;
  readonly env: Record<string, string>;

  constructor(parent: string, node: string, ...commandFolders: string[]) {
    this.home = fs.mkdtempSync(join(parent, "Zoë Müller "));
    if (IDS.uid) fs.chownSync(this.home, IDS.uid, IDS.gid);
    const PATH = [dirname(node), ...commandFolders, "/usr/bin", "/bin"].join(":");
    this.env = { PATH, HOME: this.home, VERUM_REGISTRY: NO_REGISTRY };
  }

  /** Returns the script's output, and fails if any command in it does. */
  async shell(script: string, ...args: string[]): Promise<string> {
    const options = { ...IDS, cwd: this.home, env: this.env };
    return (await promisify(execFile)("sh", ["-ec", script, "sh", ...args], options)).stdout;
  }

  /** Starts a registry that this user's commands then use. The returned function stops it and gives its log. */
  async serve(data: string): Promise<() => Promise<string>> {
    const args = ["registry", "serve", "--data", data, "--port", "0"];
    const server = spawn("cog", args, { ...IDS, cwd: this.home, env: this.env });
    let [output, log] = ["", ""];
    server.stderr.on("data", (text) => (log += text));
    const ended = new Promise((resolve) => server.on("close", resolve));
    const stop = async () => {
      server.kill();
      await ended;
      return log;
    };
    onTestFinished(async () => {
      await stop();
    });
    this.env.VERUM_REGISTRY = await new Promise<string>((resolve, reject) => {
      server.on("error", reject).stdout.on("data", (text) => {
        const url = /listening on (\S+)\n/.exec((output += text))?.[1];
        if (url) resolve(url);
      });
      void ended.then(() => reject(new Error(log)));
    });
    return stop;
  }
}
