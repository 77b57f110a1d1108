// What one run of a command works with: the user's home, store and registries.

import { type Home, Registries, type RegistryChoice } from "../project/home/index.ts";
import { HttpClient } from "../base/http/index.ts";
import { Connection, IndexCache, RegistryClient } from "./registry-client/index.ts";
import type { Reporter } from "../base/reporter.ts";
import { Store } from "../store/index.ts";
import { readRules, TrustPolicy } from "./trust/index.ts";

interface ContextOptions {
  readonly home: Home;
  readonly reporter: Reporter;
  readonly registry: RegistryChoice;
  readonly offline: boolean;
}

export class Context {
  readonly home: Home;
  readonly reporter: Reporter;
  readonly offline: boolean;
  readonly registries: Registries;
  readonly store: Store;
  readonly trust: TrustPolicy;
  readonly http: HttpClient;
  readonly #clients = new Map<string, RegistryClient>();
  readonly #indexCaches = new Map<string, IndexCache>();

  constructor({ home, reporter, registry, offline }: ContextOptions) {
    this.home = home;
    this.reporter = reporter;
    this.offline = offline;
    this.registries = new Registries(home, registry);
    this.http = new HttpClient({ ...home.config.http, env: home.env }, (text) =>
      reporter.warn(text),
    );
    this.store = new Store(home.folder, reporter);
    this.trust = new TrustPolicy(readRules(home.config.sections));
  }

  /** What this machine last saw of the registry at `url`. It needs no token and makes no request. */
  indexCache(url: string): IndexCache {
    const cache = this.#indexCaches.get(url) ?? new IndexCache(this.home.folder, url);
    this.#indexCaches.set(url, cache);
    return cache;
  }

  /** The client of the registry at `url`, by default the one in force. */
  registry(url: string = this.registries.current): RegistryClient {
    let client = this.#clients.get(url);
    if (client === undefined) {
      const connection = new Connection(url, this.http, this.registries.token(url));
      // A mirror gets its own saved login only: `VERUM_TOKEN` may be the registry's.
      const mirrors = (this.home.config.mirrors.get(url) ?? []).map(
        (mirror) => new Connection(mirror, this.http, this.registries.login(mirror)?.token),
      );
      client = new RegistryClient(connection, this.indexCache(url), this.offline, mirrors);
      this.#clients.set(url, client);
    }
    return client;
  }
}
