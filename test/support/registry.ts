import { expect } from "vitest";
import type { Reporter } from "../../lib/base/reporter.ts";
import { accountSubject, cogSubject, signEntry } from "../../lib/formats/history/index.ts";
import type { SigningKey } from "../../lib/formats/signing/index.ts";
import { openHome } from "../../lib/project/home/index.ts";
import { logIn } from "../../lib/publish/account/index.ts";
import { Context } from "../../lib/sources/context.ts";
import { buildArchive, TEST_KEY } from "./archives.ts";
import { CogBuilder } from "./manifests.ts";
import { scratch, writeTree } from "./scratch.ts";
import { serve, type Server } from "./server.ts";

const OWNER = "maker";

const SILENT: Reporter = {
  status() {},
  warn() {},
  progress: () => ({ advance() {}, finish() {} }),
};

export function firstEntry(subject: string, owner: string, key: SigningKey) {
  return signEntry(subject, [], { action: "create", owner, keys: [key.publicKey], keeps: [] }, key);
}

class ReleaseBuilder extends CogBuilder {
  readonly #registry: Registry;

  constructor(registry: Registry, name: string, version: string) {
    super(name, version);
    this.#registry = registry;
  }

  /** Uploads straight over HTTP as `maker`, which is quicker than running the command. */
  async publish(): Promise<void> {
    const { name, version, files } = this;
    const entry = JSON.stringify(firstEntry(cogSubject(name), OWNER, TEST_KEY));
    const body = buildArchive({ name, version, files, manifest: this.manifest() });
    const headers = {
      "content-type": "application/octet-stream",
      "cog-history": Buffer.from(entry).toString("base64url"),
    };
    await this.#registry.post("/v1/publish", headers, body);
  }
}

/** A real registry with one account, `maker`, that owns whatever `package` publishes. */
export class Registry {
  readonly server: Server;
  readonly url: string;
  readonly token: string;

  constructor(server: Server, token: string) {
    this.server = server;
    this.url = server.url;
    this.token = token;
  }

  package(name: string, version = "1.0.0"): ReleaseBuilder {
    return new ReleaseBuilder(this, name, version);
  }

  yank(name: string, version: string, reason?: string): Promise<void> {
    const body = JSON.stringify({ yanked: true, reason });
    const headers = { "content-type": "application/json" };
    return this.post(`/v1/cogs/${name}/${version}/yank`, headers, body, "PUT");
  }

  async post(
    path: string,
    headers: Record<string, string>,
    body: string | Buffer,
    method = "POST",
  ): Promise<void> {
    const reply = await fetch(this.url + path, {
      method,
      headers: { ...headers, authorization: `Bearer ${this.token}` },
      body,
    });
    expect(reply.ok, await reply.text()).toBe(true);
  }

  /** A new home in which a new user has logged in. */
  async homeOf(user: string): Promise<string> {
    return this.#logIn(scratch(), await this.server.addUser(user));
  }

  /** A new home that has the key and token of `maker`. */
  makersHome(): Promise<string> {
    return this.#logIn(writeTree(scratch(), { signing_key: TEST_KEY.exportSeed() }), this.token);
  }

  /** What `cog login` does, without the cost of a process. */
  async #logIn(home: string, token: string): Promise<string> {
    const context = new Context({
      home: openHome({ HOME: home, VERUM_HOME: home }),
      reporter: SILENT,
      registry: { flag: this.url },
      offline: false,
    });
    await logIn(context, token, []);
    return home;
  }
}

export async function startRegistry(options: Parameters<typeof serve>[0] = {}): Promise<Registry> {
  const server = await serve(options);
  const registry = new Registry(server, await server.addUser(OWNER));
  const entries = [firstEntry(accountSubject(OWNER), OWNER, TEST_KEY)];
  await registry.post(
    "/v1/account/history",
    { "content-type": "application/json" },
    JSON.stringify({ entries }),
  );
  return registry;
}
