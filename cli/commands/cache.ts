import type { Command } from "commander";
import {
  cachesFolder,
  cleanCache,
  measure,
  type Part,
  pruneStore,
  type Usage,
} from "../../lib/maintenance/cache/index.ts";
import { compilerCacheFolder } from "../../lib/store/compiler-cache/index.ts";
import { Context } from "../../lib/sources/context.ts";
import { byteSize, count } from "../../lib/base/text/index.ts";
import type { JsonOption } from "../options.ts";
import { reporter } from "../output/reporter.ts";
import { printTable } from "../output/table.ts";
import { print, printJson } from "../output/terminal.ts";
import { openUserHome } from "../settings.ts";

const NOUNS: Readonly<Record<Part, readonly [one: string, many?: string]>> = {
  cogs: ["cog"],
  builds: ["build"],
  compiler: ["archive for the compiler", "archives for the compiler"],
  temporary: ["temporary folder"],
  index: ["registry index", "registry indexes"],
  git: ["git repository", "git repositories"],
  other: ["other cache"],
};

export function define(command: Command): void {
  const subcommand = (name: string, description: string): Command =>
    command.command(name).description(description).option("--json", "print JSON");

  subcommand("dir", "print the store's folder").action(({ json }: JsonOption) => {
    const context = open();
    if (json)
      printJson({
        store: context.store.folder,
        caches: cachesFolder(context),
        compiler: compilerCacheFolder(context.home.env),
      });
    else print(context.store.folder);
  });

  subcommand("size", "show how much the store and the caches hold").action(
    ({ json }: JsonOption) => {
      const parts = measure(open());
      if (json) return printJson(summary(parts));
      const rows = parts.map((usage) => [counted(usage), byteSize(usage.bytes)]);
      printTable([...rows, ["total", byteSize(total(parts))]]);
    },
  );

  subcommand("prune", "remove the cogs and builds that no project on this machine uses")
    .option("--dry-run", "only list what would be removed")
    .action(async ({ json, dryRun = false }: JsonOption & { readonly dryRun?: boolean }) => {
      const { removed, paths, entries, projects } = await pruneStore(open(), dryRun);
      if (json) return printJson({ ...summary(removed), paths, entries, projects, dryRun });
      if (dryRun)
        printTable(entries.map(({ part, cog = "-", path }) => [NOUNS[part][0], cog, path]));
      reporter.status("Keeping", `what is used by ${count(projects.length, "project")}`);
      showRemoved(dryRun ? "Would remove" : "Removed", removed);
    });

  subcommand("clean", "empty the store and the caches").action(async ({ json }: JsonOption) => {
    const { removed } = await cleanCache(open());
    if (json) printJson(summary(removed));
    else showRemoved("Removed", removed);
  });
}

/** No project is read, so a broken manifest nearby does not stop the command. */
function open(): Context {
  return new Context({ home: openUserHome(), reporter, registry: {}, offline: true });
}

function showRemoved(verb: string, parts: readonly Usage[]): void {
  const what = parts.filter((usage) => usage.count > 0).map(counted);
  reporter.status(
    verb,
    what.length > 0 ? `${what.join(", ")} (${byteSize(total(parts))})` : "nothing",
  );
}

function counted(usage: Usage): string {
  return count(usage.count, ...NOUNS[usage.part]);
}

function total(parts: readonly Usage[]): number {
  return parts.reduce((sum, { bytes }) => sum + bytes, 0);
}

function summary(parts: readonly Usage[]): object {
  return {
    bytes: total(parts),
    ...Object.fromEntries(parts.map(({ part, ...size }) => [part, size])),
  };
}
