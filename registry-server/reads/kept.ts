/** Values that are kept up to a total size. The oldest goes first, and the newest always stays. */
export class Kept<Key, Value> {
  readonly #entries = new Map<Key, { readonly value: Value; readonly bytes: number }>();
  #room: number;

  constructor(bytes: number) {
    this.#room = bytes;
  }

  get(key: Key): Value | undefined {
    return this.#entries.get(key)?.value;
  }

  /** As `get`, and makes the value the newest. */
  renew(key: Key): Value | undefined {
    const entry = this.#entries.get(key);
    if (entry) this.set(key, entry.value, entry.bytes);
    return entry?.value;
  }

  set(key: Key, value: Value, bytes: number): void {
    this.delete(key);
    this.#entries.set(key, { value, bytes });
    this.#room -= bytes;
    for (const oldest of this.#entries.keys()) {
      if (this.#room >= 0 || oldest === key) break;
      this.delete(oldest);
    }
  }

  delete(key: Key): void {
    this.#room += this.#entries.get(key)?.bytes ?? 0;
    this.#entries.delete(key);
  }
}
