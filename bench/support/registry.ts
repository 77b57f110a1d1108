import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { type Graph, VERSION } from "./graph.ts";
import { COG, homeEnv, run, type Service, startService } from "./processes.ts";

export const USER = "maker";

interface BenchRegistry extends Service {
  readonly data: string;
  /** The home folder of `USER`, who is logged in. */
  readonly home: string;
  readonly token: string;
  /** Runs the command as the logged-in publisher. */
  cog(cwd: string, ...args: string[]): string;
}

export function writeFiles(folder: string, files: Readonly<Record<string, string>>): void {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
}

export function manifestOf(
  name: string,
  dependencies: readonly string[],
  section: string = "cog",
): string {
  const lines = dependencies.map((dependency) => `${dependency} = "^${VERSION}"\n`);
  return `[${section}]\nname = "${name}"\nversion = "${VERSION}"\n\n[dependencies]\n${lines.join("")}`;
}

export function serveRegistry(data: string): Promise<Service> {
  return startService(COG, "registry", "serve", "--data", data, "--port", "0");
}

/** The real registry with one user, in new folders below `scratch`. */
export async function emptyRegistry(scratch: string): Promise<BenchRegistry> {
  const data = join(scratch, "registry");
  const service = await serveRegistry(data);
  const home = join(scratch, "publisher");
  const env = { ...homeEnv(home), VERUM_REGISTRY: service.url };
  const cog = (cwd: string, ...args: string[]): string =>
    run({ command: [process.execPath, COG, ...args], cwd, env });
  const input = cog(scratch, "registry", "user", "add", USER, "--data", data);
  run({ command: [process.execPath, COG, "login"], cwd: scratch, env, input });
  return { ...service, data, home, token: input.trim(), cog };
}

/** Publishes the graph as users would, through `cog workspace publish`. */
export async function stockedRegistry(
  scratch: string,
  { packages }: Graph,
): Promise<BenchRegistry> {
  const registry = await emptyRegistry(scratch);
  const workspace = join(scratch, "workspace");
  writeFiles(workspace, { "verum.toml": '[workspace]\nmembers = ["*"]\n' });
  for (const cog of packages) {
    writeFiles(join(workspace, cog.name), {
      ...cog.files(),
      "verum.toml": manifestOf(cog.name, cog.dependencies),
    });
  }
  registry.cog(workspace, "workspace", "publish", "--all");
  return registry;
}
