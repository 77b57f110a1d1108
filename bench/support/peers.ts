import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { run, say } from "./processes.ts";

const FOLDER = join(tmpdir(), "cog-bench-peers");
const PLATFORM = `${process.platform}-${process.arch}`;

const PEERS = {
  bun: ["bun@1.4.5", `@oven/bun-${PLATFORM}/bin/bun`],
  pnpm: ["pnpm@12.29.0", `@pnpm/exe.${PLATFORM}/pnpm`],
  verdaccio: ["verdaccio@6.8.0", "verdaccio/bin/verdaccio"],
} as const;

/** The peer's own program, installed from its npm package outside the project if need be. */
export function peer(name: keyof typeof PEERS): string {
  const [spec, program] = PEERS[name];
  const path = join(FOLDER, "node_modules", program);
  if (existsSync(path)) return path;
  say(`installing ${spec} into ${FOLDER}`);
  mkdirSync(FOLDER, { recursive: true });
  if (!existsSync(join(FOLDER, "package.json"))) writeFileSync(join(FOLDER, "package.json"), "{}");
  run({ command: ["npm", "install", "--ignore-scripts", spec], cwd: FOLDER, env: process.env });
  return path;
}
