import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "smol-toml";
import { cog, NO_REGISTRY, type Run, type RunOptions } from "./command.ts";
import { CogBuilder } from "./manifests.ts";
import { readTree, scratch, type Tree, writeTree } from "./scratch.ts";

/** A project folder with a home, in which the command runs against one registry. */
export class App {
  readonly folder: string;
  readonly home: string;
  readonly registry: string;

  constructor(folder: string, home: string, registry: string) {
    this.folder = folder;
    this.home = home;
    this.registry = registry;
  }

  cog(...args: string[]): Run {
    return this.run(args);
  }

  run(args: string[], { cwd = ".", env, ...options }: RunOptions = {}): Run {
    return cog(args, {
      home: this.home,
      cwd: join(this.folder, cwd),
      env: { VERUM_REGISTRY: this.registry, ...env },
      ...options,
    });
  }

  /** The same files without `target/`, as a colleague would check them out. */
  checkout({ home = scratch(), registry = this.registry } = {}): App {
    const files = Object.entries(readTree(this.folder)).filter(
      ([path]) => !path.startsWith("target/"),
    );
    const tree = Object.fromEntries(
      files.map(([path, data]) => [path, Buffer.from(data, "latin1")]),
    );
    return new App(writeTree(scratch(), tree), home, registry);
  }

  read(path: string): string {
    return readFileSync(join(this.folder, path), "utf8");
  }

  write(tree: Tree): void {
    writeTree(this.folder, tree);
  }

  edit(path: string, from: string | RegExp, to: string): void {
    const edited = this.read(path).replace(from, to);
    if (edited === this.read(path)) throw new Error(`${path} has no ${from}`);
    this.write({ [path]: edited });
  }

  /** Adds to the home's `config.toml`. */
  configure(text: string): void {
    const path = join(this.home, "config.toml");
    writeTree(this.home, {
      "config.toml": `${existsSync(path) ? readFileSync(path, "utf8") : ""}\n${text}\n`,
    });
  }

  lock(): Record<string, Record<string, string>> {
    const cogs = (parse(this.read("Verum.lock")).cog ?? []) as Record<string, string>[];
    return Object.fromEntries(cogs.map((entry) => [entry.name, { ...entry }]));
  }

  lockedVersions(): Record<string, string | undefined> {
    return Object.fromEntries(
      Object.entries(this.lock()).map(([name, { version }]) => [name, version]),
    );
  }

  links(): string[] {
    const folder = join(this.folder, "target/cogs");
    return existsSync(folder) ? readdirSync(folder).sort() : [];
  }

  /** All that a failed command must leave as it was. */
  state() {
    const store = join(this.home, "store");
    return { project: readTree(this.folder), store: existsSync(store) ? readTree(store) : {} };
  }
}

class ProjectBuilder extends CogBuilder {
  readonly #registry: string;

  constructor(registry: string, name: string, version: string) {
    super(name, version);
    this.#registry = registry;
  }

  build(home = scratch()): App {
    return new App(writeTree(scratch(), this.tree()), home, this.#registry);
  }
}

export function project(
  registry = { url: NO_REGISTRY },
  name = "app",
  version = "0.1.0",
): ProjectBuilder {
  return new ProjectBuilder(registry.url, name, version);
}

/** A project of exactly these files. */
export function projectOf(tree: Tree, registry = { url: NO_REGISTRY }, home = scratch()): App {
  return new App(writeTree(scratch(), tree), home, registry.url);
}
