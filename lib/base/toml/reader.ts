import { CogError } from "../errors/index.ts";
import { type Duration, excerpt, nearest, parseDuration } from "../text/index.ts";
import { locate } from "./locate.ts";
import { isStrings, isTable, parseToml, type Table, type TomlSource } from "./parse.ts";
import { tomlKey } from "./write.ts";

export type TomlPath = readonly (string | number)[];

/**
 * One table of a document. Each getter returns `undefined` for an absent key, and throws for a
 * wrong type.
 */
export class TomlReader {
  readonly values: Table;
  readonly path: TomlPath;
  readonly #source: TomlSource;

  private constructor(source: TomlSource, values: Table, path: TomlPath) {
    this.#source = source;
    this.values = values;
    this.path = path;
  }

  static parse(source: TomlSource): TomlReader {
    return new TomlReader(source, parseToml(source), []);
  }

  /** For a `document` that was parsed from `source` already. */
  static of(source: TomlSource, document: Table): TomlReader {
    return new TomlReader(source, document, []);
  }

  keys(): string[] {
    return Object.keys(this.values);
  }

  has(key: string): boolean {
    return Object.hasOwn(this.values, key);
  }

  string(key: string): string | undefined {
    return this.#typed(key, "a string in quotes", (value) => typeof value === "string");
  }

  requiredString(key: string): string {
    const value = this.string(key);
    if (value !== undefined) return value;
    const typo = nearest(key, this.keys());
    const hint = typo && `did you mean \`${key}\` in place of \`${excerpt(typo)}\`?`;
    throw this.error(typo, `${this.#name()} has no \`${key}\``, hint);
  }

  boolean(key: string): boolean | undefined {
    return this.#typed(key, "true or false", (value) => typeof value === "boolean");
  }

  integer(key: string): number | undefined {
    const value = this.#typed(key, "a whole number", (found) => typeof found === "bigint");
    return value === undefined ? undefined : Number(value);
  }

  duration(key: string): Duration | undefined {
    if (!this.has(key)) return undefined;
    const value = this.values[key];
    const text = value === 0n ? "0s" : typeof value === "string" ? value.trim() : "";
    const duration = this.at(key, () => parseDuration(text));
    if (duration) return duration;
    const hint = 'for example "3d", "12h" or "2 weeks"';
    throw this.error(key, `\`${key}\` needs a number and a unit`, hint);
  }

  strings(key: string): string[] | undefined {
    return this.#typed(key, "a list of strings", isStrings);
  }

  table(key: string): TomlReader | undefined {
    const values = this.#typed(key, "a table", isTable);
    return values && new TomlReader(this.#source, values, [...this.path, key]);
  }

  tables(key: string): TomlReader[] | undefined {
    const isTables = (value: unknown): value is Table[] =>
      Array.isArray(value) && value.every(isTable);
    return this.#typed(key, "a list of tables", isTables)?.map(
      (values, index) => new TomlReader(this.#source, values, [...this.path, key, index]),
    );
  }

  /** Names the first key that is not in `known`, with the one that was probably meant. */
  allowOnly(known: readonly string[]): void {
    const unknown = this.keys().find((key) => !known.includes(key));
    if (unknown === undefined) return;
    const meant = nearest(unknown, known);
    const hint = meant ? `did you mean \`${meant}\`?` : `the known keys are ${known.join(", ")}`;
    throw this.error(unknown, `unknown key \`${excerpt(unknown)}\` in ${this.#name()}`, hint);
  }

  /** Runs a check of the value at `key`, and gives its failure that key's place in the file. */
  at<T>(key: string, check: () => T): T {
    try {
      return check();
    } catch (error) {
      if (!(error instanceof CogError)) throw error;
      throw this.error(key, [error.message, ...error.causes].join(": "), error.hint);
    }
  }

  /** An error at `key`, or at this table. */
  error(key: string | undefined, problem: string, hint?: string): CogError {
    const place = this.place(key === undefined ? [] : [key]);
    return new CogError(this.#source.code, `${place}: ${problem}`, { hint });
  }

  /** `file:line:column` of the key at `below`. */
  place(below: TomlPath): string {
    const { text, file } = this.#source;
    return file + locate(text, [...this.path, ...below]);
  }

  #typed<T>(key: string, expected: string, accepts: (value: unknown) => value is T): T | undefined {
    if (!this.has(key)) return undefined;
    const value = this.values[key];
    if (accepts(value)) return value;
    throw this.error(key, `${this.#name(key)} must be ${expected}`);
  }

  #name(...below: string[]): string {
    const keys = [...this.path, ...below].filter((key) => typeof key === "string");
    return keys.length === 0 ? "the file" : `\`${excerpt(keys.map(tomlKey).join("."))}\``;
  }
}
