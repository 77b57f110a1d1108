import type { Context } from "../../sources/context.ts";
import type { Project } from "../../project/index.ts";
import { Database } from "./database.ts";
import { type Ignore, readIgnores } from "./ignores.ts";
import { loadMirror } from "./mirror.ts";

/** What one run judges by: the project's ignores, and each registry's database, fetched once. */
export class Auditor {
  readonly context: Context;
  readonly project: Project;
  readonly ignores: readonly Ignore[];
  readonly #databases = new Map<string, Promise<Database>>();

  constructor(context: Context, project: Project) {
    this.context = context;
    this.project = project;
    this.ignores = readIgnores(project.root);
  }

  database(registry: string): Promise<Database> {
    const database =
      this.#databases.get(registry) ??
      loadMirror(this.context, registry).then((mirror) => new Database(mirror));
    this.#databases.set(registry, database);
    return database;
  }

  /** The ignore in force for any of these ids and aliases, in any letter case. */
  ignoreFor(names: Iterable<string>): Ignore | undefined {
    const wanted = new Set([...names].map((name) => name.toLowerCase()));
    return this.ignores.find(({ id, hasExpired }) => !hasExpired && wanted.has(id.toLowerCase()));
  }
}
