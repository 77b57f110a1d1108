// What one run of a command works with: the user's home, store and registries.

import { type Home, Registries, type RegistryChoice } from "../project/home/index.ts";
import { HttpClient } from "../base/http/index.ts";
import { Connection, IndexCache, LogPins, RegistryClient } from "./registry-client/index.ts";
import type { Reporter } from "../base/reporter.ts";
import type { LogKey } from "../formats/log/index.ts";
import { Store } from "../store/index.ts";
import { readPublisherPins, readRules, TrustPolicy } from "./trust/index.ts";

interface ContextOptions {
  readonly home: Home;
  readonly reporter: Reporter;
  readonly registry: RegistryChoice;
  readonly offline: boolean;
  /** The flags that lead a suggested command to the same project. */
  readonly folderFlags?: readonly string[];
}

export class Context {
  readonly home: Home;
  readonly reporter: Reporter;
  readonly offline: boolean;
  readonly folderFlags: readonly string[];
  readonly registries: Registries;
  readonly store: Store;
  readonly trust: TrustPolicy;
  readonly http: HttpClient;
  readonly #clients = new Map<string, RegistryClient>();
  readonly #indexCaches = new Map<string, IndexCache>();
  readonly #logPins = new Map<string, LogPins>();
  #lockedKeys: (() => ReadonlyMap<string, LogKey>) | undefined;

  constructor({ home, reporter, registry, offline, folderFlags = [] }: ContextOptions) {
    this.home = home;
    this.reporter = reporter;
    this.offline = offline;
    this.folderFlags = folderFlags;
    this.registries = new Registries(home, registry);
    this.http = new HttpClient({ ...home.config.http, env: home.env }, (text) =>
      reporter.warn(text),
    );
    this.store = new Store(home.folder, reporter);
    const { sections } = home.config;
    this.trust = new TrustPolicy(readRules(sections), readPublisherPins(sections));
  }

  /** What this machine last saw of the registry at `url`. It needs no token and makes no request. */
  indexCache(url: string): IndexCache {
    const cache = this.#indexCaches.get(url) ?? new IndexCache(this.home.folder, url);
    this.#indexCaches.set(url, cache);
    return cache;
  }

  /** Pins the log keys that a lock gives, beside the home's own. Call it before any request. */
  pinLogKeys(read: () => ReadonlyMap<string, LogKey>): void {
    this.#lockedKeys = read;
  }

  /** The keys that must sign the log of the registry at `url`. It makes no request. */
  logPins(url: string): LogPins {
    const pins =
      this.#logPins.get(url) ??
      new LogPins(this.home.folder, url, {
        configured: this.home.config.logs.get(url)?.key,
        locked: this.#lockedKeys?.().get(url),
      });
    this.#logPins.set(url, pins);
    return pins;
  }

  /** The client of the registry at `url`, by default the one in force. */
  registry(url: string = this.registries.current): RegistryClient {
    const client = this.#clients.get(url) ?? this.registryWith(url, this.registries.token(url));
    this.#clients.set(url, client);
    return client;
  }

  /** A new client that sends `token`, whichever is saved. */
  registryWith(url: string, token: string | undefined): RegistryClient {
    const { mirrors, logs } = this.home.config;
    return new RegistryClient(new Connection(url, this.http, token), {
      cache: this.indexCache(url),
      offline: this.offline,
      // A mirror gets its own saved login only: `VERUM_TOKEN` may be the registry's.
      mirrors: (mirrors.get(url) ?? []).map(
        (mirror) => new Connection(mirror, this.http, this.registries.login(mirror)?.token),
      ),
      pins: this.logPins(url),
      maxAge: logs.get(url)?.mirrorMaxAge,
      warn: (message) => this.reporter.warn(message),
    });
  }
}
