// Which key must sign a registry's log: the one in `config.toml`, or else both the home's and the lock's.

import { randomBytes } from "node:crypto";
import { join } from "node:path";
import * as v from "valibot";
import { CogError } from "../../../base/errors/index.ts";
import { writeAtomic } from "../../../base/files/index.ts";
import {
  keysSince,
  type LogKey,
  type LogKeys,
  LogKeySchema,
  originOf,
} from "../../../formats/log/index.ts";
import { sha256Hex } from "../../../formats/signing/index.ts";
import { LOG_STATE_FORMAT, logFolder, readLogState } from "./files.ts";

const SavedSchema = v.object({
  format: v.literal(LOG_STATE_FORMAT),
  registry: v.string(),
  key: LogKeySchema,
  /** The keys that were rotated to it. What they signed still serves locked versions. */
  former: v.array(LogKeySchema),
  /** The keys that the user has replaced. They prove nothing, and a lock that has one is brought up to date. */
  replaced: v.array(LogKeySchema),
  id: v.pipe(v.string(), v.regex(/^[0-9a-f]{16}$/)),
});
type Saved = v.InferOutput<typeof SavedSchema>;

interface Given {
  readonly configured: LogKey | undefined;
  readonly locked: LogKey | undefined;
}

export class LogPins {
  readonly url: string;
  readonly folder: string;
  readonly path: string;
  readonly #given: Given;
  #saved: Saved | undefined;

  constructor(home: string, url: string, given: Given) {
    this.url = url;
    this.folder = logFolder(home, url);
    this.path = join(this.folder, "key.json");
    this.#given = given;
    this.#saved = readLogState(this.path, SavedSchema);
  }

  /** The keys that the log's present key must be, or follow from. */
  get required(): LogKey[] {
    const { configured, locked } = this.#given;
    const home = this.#inForce?.key;
    if (configured) return [home ?? configured];
    const isKnown = this.#known.some((key) => key === locked);
    return [home, isKnown ? undefined : locked].flatMap((key) => key ?? []);
  }

  /** Names what was seen under these keys, so that a checkout's key cannot disturb what was seen under another. */
  get id(): string | undefined {
    const [[first], saved] = [this.required, this.#saved];
    return first && (saved && originOf(saved.key) === originOf(first) ? saved.id : idOf(first));
  }

  /** The key for the lock. One that this home does not know stays, as it may be newer. */
  get forLock(): LogKey | undefined {
    return this.required.at(-1);
  }

  /** Whether the lock or `config.toml` names a key that the home's own is not known to agree with. */
  get isDisputed(): boolean {
    const saved = this.#saved;
    return saved !== undefined && this.required.some((key) => key !== saved.key);
  }

  isFormer(key: LogKey): boolean {
    return this.#inForce?.former.includes(key) ?? false;
  }

  admits(keys: LogKeys): boolean {
    return this.required.every((key) => keysSince(key, keys));
  }

  /** Only for keys that the registry itself sent, and that `admits` took. It may fail to write, but holds for this run. */
  pin(keys: LogKeys): void {
    const { key, rotations = [] } = keys;
    if (key === this.#inForce?.key && this.required.length === 1) return;
    const oldest = [rotations[0]?.from ?? key, ...this.required];
    const line = oldest.flatMap((from) => keysSince(from, keys) ?? []);
    this.#save(key, [...(this.#inForce?.former ?? []), ...line], this.id ?? idOf(key));
  }

  /** Trusts `key` in place of every other, and forgets what was seen. */
  replace(key: LogKey): void {
    this.#save(key, [], randomBytes(8).toString("hex"));
  }

  get isConfigured(): boolean {
    return this.#given.configured !== undefined;
  }

  keyChanged(keys: LogKeys): CogError {
    const failed = this.required.filter((key) => !keysSince(key, keys));
    const remedy = this.isConfigured
      ? "change `log-key` in config.toml"
      : `run \`cog log accept KEY --registry ${this.url}\``;
    return new CogError(
      "log-key-changed",
      `the log of ${this.url} is not signed by the pinned key`,
      {
        causes: [...failed.map((key) => this.#describe(key)), `it is signed by ${keys.key}`],
        hint: `someone else may be answering at that address; if its operator confirms the new key, ${remedy}`,
      },
    );
  }

  logMissing(): CogError {
    return new CogError(
      "log-missing",
      `${this.url} had a transparency log, but now proves nothing`,
      {
        causes: this.required.map((key) => this.#describe(key)),
        hint: "someone else may be answering at that address, or it runs an older cog; ask its operator",
      },
    );
  }

  /** A key in `config.toml` replaces the home's, unless the home has followed a rotation from it. */
  get #inForce(): Saved | undefined {
    const [{ configured }, saved] = [this.#given, this.#saved];
    return !configured || saved?.key === configured || saved?.former.includes(configured)
      ? saved
      : undefined;
  }

  get #known(): LogKey[] {
    const saved = this.#saved;
    return saved ? [saved.key, ...saved.former, ...saved.replaced] : [];
  }

  #describe(key: LogKey): string {
    const place = this.isConfigured
      ? "config.toml"
      : key === this.#saved?.key
        ? this.path
        : "the lock";
    return `${place} pins ${key}`;
  }

  #save(key: LogKey, line: readonly LogKey[], id: string): void {
    const former = [...new Set(line)].filter((other) => other !== key);
    const others = new Set([...this.#known, ...this.required]);
    const replaced = [...others].filter((other) => other !== key && !former.includes(other));
    this.#saved = { format: LOG_STATE_FORMAT, registry: this.url, key, former, replaced, id };
    writeAtomic(this.path, `${JSON.stringify(this.#saved)}\n`);
  }
}

function idOf(key: LogKey): string {
  return sha256Hex(key).slice(0, 16);
}
