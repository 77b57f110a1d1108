import type { Command } from "commander";
import { relativePath } from "../../../lib/base/files/index.ts";
import { printTable } from "../../output/table.ts";
import { printJson } from "../../output/terminal.ts";
import { openUserProject } from "../../settings.ts";

export function defineList(command: Command): void {
  command.description("list the workspace's members").option("--json", "print JSON").action(list);
}

function list({ json }: { readonly json?: boolean }): void {
  const { root, members } = openUserProject();
  const rows = members.map(({ folder, manifest }) => {
    const { name, version, publish } = manifest.cog;
    return { name, version, path: relativePath(root.folder, folder), publish };
  });
  if (json) return printJson(rows);
  printTable(
    rows.map(({ name, version, path, publish }) => [
      name,
      version,
      path,
      publish ? "" : "(publish = false)",
    ]),
  );
}
