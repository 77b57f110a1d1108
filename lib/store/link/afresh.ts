import { mkdirSync, symlinkSync } from "node:fs";
import { cogsFolder } from "./folder.ts";
import { recordInstalled } from "./record.ts";

/** Makes the links of a project that has no `target` yet. */
export function linkAfresh(
  root: string,
  links: readonly (readonly [name: string, target: string])[],
): void {
  const folder = cogsFolder(root);
  mkdirSync(folder, { recursive: true });
  for (const [name, target] of links) symlinkSync(target, `${folder}/${name}`, "junction");
  recordInstalled(folder, { placing: "link", names: links.map(([name]) => name) });
}
