import { CogError } from "../../base/errors/index.ts";
import { isName } from "../../formats/names.ts";
import { nearest } from "../../base/text/index.ts";
import { type Login, readLogins } from "./credentials.ts";
import type { Home } from "./home.ts";
import { DEFAULT_REGISTRY, normalizeRegistryUrl } from "./registry-url.ts";

export interface RegistryChoice {
  /** `--registry` */
  readonly flag?: string | undefined;
  /** The manifest's `[registry] index`. */
  readonly manifest?: string | undefined;
}

/** Which registry a name stands for, and which token may go to it. */
export class Registries {
  /** The URL of the current registry. */
  readonly current: string;
  readonly #home: Home;
  /** The registry that would apply without a manifest: the only one that `VERUM_TOKEN` is for. */
  readonly #usersOwn: string;
  #logins: ReadonlyMap<string, Login> | undefined;

  constructor(home: Home, { flag, manifest }: RegistryChoice) {
    this.#home = home;
    const asked = flag ?? (home.env.VERUM_REGISTRY || undefined);
    this.#usersOwn =
      asked === undefined ? (home.config.registry ?? DEFAULT_REGISTRY) : this.url(asked);
    this.current =
      asked === undefined && manifest !== undefined ? this.url(manifest) : this.#usersOwn;
  }

  url(aliasOrUrl: string): string {
    const { registries } = this.#home.config;
    const aliased = registries.get(aliasOrUrl);
    if (aliased !== undefined) return aliased;
    if (!isName(aliasOrUrl)) return normalizeRegistryUrl(aliasOrUrl);
    const meant = nearest(aliasOrUrl, registries.keys());
    throw new CogError("unknown-registry", `no registry is named \`${aliasOrUrl}\``, {
      hint: meant
        ? `did you mean \`${meant}\`?`
        : `add \`[registries.${aliasOrUrl}]\` with \`index = "https://..."\` to ${this.#home.configPath}`,
    });
  }

  /** How a manifest packed for the current registry names `aliasOrUrl`: not at all, if it is that one. */
  publishedUrl(aliasOrUrl: string): string | undefined {
    const url = this.url(aliasOrUrl);
    return url === this.current ? undefined : url;
  }

  login(url: string): Login | undefined {
    this.#logins ??= readLogins(this.#home);
    return this.#logins.get(url);
  }

  token(url: string): string | undefined {
    const fromEnvironment = url === this.#usersOwn ? this.#home.env.VERUM_TOKEN?.trim() : undefined;
    return fromEnvironment || this.login(url)?.token;
  }
}
