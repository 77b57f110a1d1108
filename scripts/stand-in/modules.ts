import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { readUtf8 } from "./manifest.ts";

export interface Module {
  readonly path: string;
  readonly file: string;
  readonly text: string;
}

/** Every source below `folder`, as modules below `path`. */
export function loadModules(folder: string, path: string): Module[] {
  if (!existsSync(folder)) return [];
  const modules = readdirSync(folder, { withFileTypes: true }).flatMap((entry): Module[] => {
    const [{ name }, file] = [entry, join(folder, entry.name)];
    if (entry.isDirectory())
      return /^(?:\..*|target|node_modules)$/.test(name)
        ? []
        : loadModules(file, `${path}.${name}`);
    if (!entry.isFile() || !name.endsWith(".vr") || name.startsWith("test_")) return [];
    return [
      {
        path: name === "mod.vr" ? path : `${path}.${name.slice(0, -3)}`,
        file,
        text: readUtf8(file),
      },
    ];
  });
  if (new Set(modules.map((module) => module.path)).size < modules.length)
    throw new Error(`E_MODULE_PATH_COLLISION in ${folder}`);
  return modules;
}

/** It reads no more of the language than `mount` lines, public names and the balance of braces. */
export function diagnose(modules: readonly Module[]): string[] {
  const texts = new Map(modules.map(({ path, text }) => [path, text]));
  return modules.flatMap(({ file, text }) => {
    if (text.split("{").length !== text.split("}").length)
      return `error: ${file}:1: does not parse`;
    return text
      .split("\n")
      .flatMap((line, at) =>
        mountFaults(line, texts).map((fault) => `error: ${file}:${at + 1}: ${fault}`),
      );
  });
}

function mountFaults(line: string, texts: ReadonlyMap<string, string>): string[] {
  const [, module, names = ""] = /^mount ([\w.]+)\.(\*|\w+|\{.*\});/.exec(line) ?? [];
  if (module === undefined || (/^core\b/.test(module) && !texts.has(module))) return [];
  const text = texts.get(module);
  if (text === undefined) return [`E402 module \`${module}\` not found`];
  return (names.match(/\w+/g) ?? [])
    .filter((name) => !new RegExp(`^pub(?:lic)? \\w+ ${name}\\b`, "m").test(text))
    .map((name) => `E401 \`${module}\` has no public \`${name}\``);
}
