// Rewrites paths in the compiler's messages, from views and temporary folders to the user's own.

import * as fs from "node:fs";
import { basename, join, sep } from "node:path";
import { ifAllowed } from "../base/files/index.ts";
import type { Environment } from "../project/home/index.ts";
import type { RunOptions } from "./toolchain/index.ts";
import type { Mount } from "./mounts.ts";

export type OnOutput = NonNullable<RunOptions["onOutput"]>;

export interface View {
  readonly folder: string;
  /** The user's folder that the view mirrors. */
  readonly original: string;
  readonly mounts: readonly Mount[];
  /** Added to the compiler's environment. */
  readonly env: Environment;
}

/** Runs `work` with the compiler's environment, and an `onOutput` that puts the user's paths into its messages. */
export async function withUserPaths<T>(
  { folder, original, mounts, env }: View,
  onOutput: OnOutput,
  work: (options: { env: Environment; onOutput: OnOutput }) => Promise<T>,
): Promise<T> {
  const temporary = fs.mkdtempSync(join(folder, "..", "tmp-"));
  const unpacked = new UnpackedCogs(temporary, mounts);
  try {
    return await work({
      env: { ...env, PWD: folder, TMPDIR: temporary, TMP: temporary, TEMP: temporary },
      onOutput: (text, stream) =>
        onOutput(unpacked.renamed(text).split(folder).join(original), stream),
    });
  } finally {
    unpacked.close();
  }
}

/** The compiler unpacks each dependency into a short-lived folder of a random name, so its manifest is read as it appears. */
class UnpackedCogs {
  readonly #mounts: readonly Mount[];
  readonly #pattern: RegExp;
  readonly #owners = new Map<string, Mount>();
  readonly #watchers = new Map<string, fs.FSWatcher | undefined>();

  constructor(temporary: string, mounts: readonly Mount[]) {
    this.#mounts = mounts;
    const top = temporary.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
    this.#pattern = new RegExp(
      `(${top}(?:[/\\\\][^/\\\\\\s]+){1,3}?)[/\\\\](src[/\\\\][^:\\n]*?\\.vr)\\b`,
      "g",
    );
    if (mounts.length > 0)
      this.#watch(temporary, (name) => name && this.#follow(join(temporary, name)));
  }

  /** A path whose cog is not certain stays as it is. */
  renamed(text: string): string {
    return text.replace(this.#pattern, (whole, folder: string, file: string) => {
      const path = file.replaceAll(sep, "/");
      const owner = this.#ownerOf(folder) ?? this.#onlyOneWith(path);
      return owner ? join(owner.folder, owner.sources.get(path) ?? path) : whole;
    });
  }

  close(): void {
    for (const watcher of this.#watchers.values()) watcher?.close();
  }

  #follow(folder: string): void {
    const look = (): void => {
      if (this.#ownerOf(folder) || !fs.existsSync(folder)) this.#watchers.get(folder)?.close();
    };
    if (!this.#watchers.has(folder)) this.#watch(folder, look);
    look();
  }

  #watch(folder: string, onChange: (name: string | null) => unknown): void {
    const watcher = ifAllowed(() => fs.watch(folder, (_event, name) => onChange(name)));
    this.#watchers.set(
      folder,
      watcher?.on("error", () => watcher.close()),
    );
  }

  #ownerOf(folder: string): Mount | undefined {
    if (this.#owners.has(folder)) return this.#owners.get(folder);
    const manifest = ifAllowed(() => fs.readFileSync(join(folder, "verum.toml"), "utf8"));
    const name = /^name\s*=\s*["']([\w-]+)["']/m.exec(manifest ?? "")?.[1] ?? basename(folder);
    const owner = this.#mounts.find((mount) => mount.name === name);
    if (owner) this.#owners.set(folder, owner);
    return owner;
  }

  #onlyOneWith(path: string): Mount | undefined {
    const known = new Set(this.#owners.values());
    const [owner, other] = this.#mounts.filter(
      (mount) => !known.has(mount) && mount.sources.has(path),
    );
    return other ? undefined : owner;
  }
}
