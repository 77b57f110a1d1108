import type { Command } from "commander";
import { readLogins, saveLogin } from "../../lib/project/home/index.ts";
import { type NetworkOptions, registryOption } from "../options.ts";
import { note, reporter } from "../output/reporter.ts";
import { openContext } from "../setup.ts";

export function define(command: Command): void {
  registryOption(command).action((options: NetworkOptions) => {
    const { home, registries } = openContext(options);
    const url = registries.current;
    if (process.env["VERUM_TOKEN"]) reporter.warn("VERUM_TOKEN is still set");
    if (!readLogins(home).has(url)) return note(`No token is saved for ${url}.`);
    saveLogin(home, url, undefined);
    reporter.status("Logged out", `of ${url}; the token stays valid until it is revoked`);
  });
}
