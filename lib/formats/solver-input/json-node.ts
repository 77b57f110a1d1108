import { CogError } from "../../base/errors/index.ts";
import { excerpt, nearest } from "../../base/text/index.ts";

/** A value in a JSON file that knows where it is, so that an error can say so. */
export class JsonNode {
  readonly value: unknown;
  /** Its key; for the whole document, the file's name. */
  readonly key: string;
  private readonly parent: JsonNode | undefined;

  constructor(value: unknown, key: string, parent?: JsonNode) {
    this.value = value;
    this.key = key;
    this.parent = parent;
  }

  get(key: string): JsonNode {
    const object = this.object();
    return new JsonNode(Object.hasOwn(object, key) ? object[key] : undefined, key, this);
  }

  /** An object's members in key order, whatever order the file has. An absent object has none. */
  members(): JsonNode[] {
    if (this.value === undefined) return [];
    const object = this.object();
    return Object.keys(object)
      .sort()
      .map((key) => new JsonNode(object[key], key, this));
  }

  allowOnly(keys: readonly string[]): void {
    const unknown = Object.keys(this.object()).find((key) => !keys.includes(key));
    if (unknown === undefined) return;
    const meant = nearest(unknown, keys);
    throw this.get(unknown).error(
      "unknown key",
      meant ? `did you mean \`${meant}\`?` : `the keys here are ${keys.join(", ")}`,
    );
  }

  string(): string {
    if (typeof this.value !== "string") throw this.expected("a string");
    return this.value;
  }

  boolean(absent: boolean): boolean {
    if (this.value === undefined) return absent;
    if (typeof this.value !== "boolean") throw this.expected("true or false");
    return this.value;
  }

  strings(): string[] {
    if (this.value === undefined) return [];
    if (!Array.isArray(this.value)) throw this.expected("a list of strings");
    return this.value.map((item, index) => new JsonNode(item, String(index), this).string());
  }

  object(): Readonly<Record<string, unknown>> {
    const { value } = this;
    if (typeof value !== "object" || value === null || Array.isArray(value))
      throw this.expected("an object");
    return value as Record<string, unknown>;
  }

  /** Runs a check from elsewhere, and adds this value's path to its error. */
  check<T>(read: () => T): T {
    try {
      return read();
    } catch (error) {
      throw error instanceof CogError ? this.error(error.message, error.hint) : error;
    }
  }

  error(problem: string, hint: string = FORMAT_HINT): CogError {
    const [file, ...keys] = this.path();
    const path = keys
      .map((key) => (/^[\w-]{1,80}$/.test(key) ? key : JSON.stringify(excerpt(key))))
      .join(".");
    return new CogError("invalid-problem", `${file}: ${path ? `${path}: ` : ""}${problem}`, {
      hint,
    });
  }

  private expected(kind: string): CogError {
    return this.error(this.value === undefined ? `missing; expected ${kind}` : `expected ${kind}`);
  }

  private path(): string[] {
    return [...(this.parent?.path() ?? []), this.key];
  }
}

export const FORMAT_HINT =
  'the input looks like {"packages": {"a": {"1.0.0": {"deps": {}}}}, "root": {"deps": {"a": "^1"}}}';
