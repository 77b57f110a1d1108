const NONE: readonly never[] = Object.freeze([]);
/** Below this length V8 copies a substring; from it on, the substring keeps its whole source alive. */
const SHARED_SUBSTRING = 13;
const REMEMBERED = 20_000;

/** Makes plain data cheap to keep: equal strings become one, cut loose from their source, and arrays lose their spare room. */
export class Compactor {
  private readonly strings = new Map<string, string>();

  /** Changes objects in place. */
  compact<T>(value: T): T {
    if (typeof value === "string") return this.share(value) as T;
    if (typeof value !== "object" || value === null) return value;
    if (Array.isArray(value))
      return (value.length === 0 ? NONE : value.map((each: unknown) => this.compact(each))) as T;
    for (const key in value) value[key] = this.compact(value[key]);
    return value;
  }

  private share(text: string): string {
    const known = this.strings.get(text);
    if (known !== undefined) return known;
    if (this.strings.size >= REMEMBERED) this.strings.clear();
    // By way of UTF-8, so that plain text from a file with one accent takes one byte a character again.
    const own = text.length < SHARED_SUBSTRING ? text : Buffer.from(text).toString();
    this.strings.set(own, own);
    return own;
  }
}
