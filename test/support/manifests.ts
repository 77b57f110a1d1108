import { tomlKey, tomlValue, type WritableValue } from "../../lib/base/toml/index.ts";
import type { Tree } from "./scratch.ts";

/** Describes a cog's manifest and files; a release and a project are both built from it. */
export class CogBuilder {
  readonly name: string;
  readonly version: string;
  readonly files: Tree;
  readonly #sections = new Map<string, string[]>();

  constructor(name: string, version: string) {
    this.name = name;
    this.version = version;
    this.files = { "src/lib.vr": `// ${name} ${version}\n` };
    this.set("cog", "name", name).set("cog", "version", version);
  }

  set(section: string, key: string, value: WritableValue): this {
    this.#sections.set(section, [
      ...(this.#sections.get(section) ?? []),
      `${tomlKey(key)} = ${tomlValue(value)}\n`,
    ]);
    return this;
  }

  dependency(name: string, value: WritableValue, section = "dependencies"): this {
    return this.set(section, name, value);
  }

  feature(name: string, ...items: string[]): this {
    return this.set("features", name, items);
  }

  file(path: string, data: string | Uint8Array): this {
    this.files[path] = data;
    return this;
  }

  manifest(): string {
    return [...this.#sections]
      .map(([section, lines]) => `[${section}]\n${lines.join("")}`)
      .join("\n");
  }

  /** The cog's files, below `folder` if one is given. */
  tree(folder = ""): Tree {
    const files = Object.entries({ "verum.toml": this.manifest(), ...this.files });
    return Object.fromEntries(
      files.map(([path, data]) => [folder ? `${folder}/${path}` : path, data]),
    );
  }
}

export function aCog(name: string, version = "1.0.0"): CogBuilder {
  return new CogBuilder(name, version);
}
