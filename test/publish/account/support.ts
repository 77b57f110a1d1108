import { cog, type RunOptions } from "../../support/command.ts";
import { project } from "../../support/project.ts";
import type { Registry } from "../../support/registry.ts";
import { scratch } from "../../support/scratch.ts";

/** One person's computer, which talks to one registry. */
export function machine({ url }: { url: string }, home = scratch(), env: RunOptions["env"] = {}) {
  const run = (args: string[], stdin?: string) =>
    cog(args, { home, stdin, env: { VERUM_REGISTRY: url, ...env } });
  return {
    home,
    cog: (...args: string[]) => run(args),
    login: (token: string, ...args: string[]) => run(["login", ...args], token),
    key: async () => (await run(["key", "show", "--offline"]).succeeds()).stdout.trim(),
    publish: (name: string, version: string) =>
      project({ url }, name, version).build(home).run(["publish"], { env }),
  };
}

export async function makersMachine(registry: Registry) {
  return machine(registry, await registry.makersHome());
}

/** Installs into a new project, and returns the lock's entry. */
export async function installed(registry: Registry, name: string, requirement: string) {
  const app = project(registry).dependency(name, requirement).build();
  await app.cog("install").succeeds();
  return app.lock()[name];
}

export function operator({ server }: Registry, ...args: string[]) {
  return cog(["registry", "user", ...args, "--data", server.data]);
}
