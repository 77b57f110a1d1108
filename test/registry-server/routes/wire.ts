// Speaks the protocol by hand, so that these tests do not depend on the client.

import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { expect } from "vitest";
import {
  accountSubject,
  type Change,
  cogSubject,
  signEntry,
} from "../../../lib/formats/history/index.ts";
import {
  CogIndexSchema,
  FailureSchema,
  parseMessage,
} from "../../../lib/formats/protocol/index.ts";
import {
  generateSigningKey,
  sha256Hex,
  type SigningKey,
} from "../../../lib/formats/signing/index.ts";
import { buildArchive } from "../../support/archives.ts";
import { SWITCHED, switchedSql } from "../../support/database-switch.ts";
import type { Server } from "../../support/server.ts";

export class Publisher {
  readonly key = generateSigningKey();

  constructor(
    public server: Server,
    readonly name: string,
    readonly token: string,
  ) {}

  get headers() {
    return { authorization: `Bearer ${this.token}`, "content-type": "application/octet-stream" };
  }

  firstEntry(subject: string, change: Partial<Change> = {}, key: SigningKey = this.key) {
    const create: Change = { action: "create", owner: this.name, keys: [key.publicKey], keeps: [] };
    return signEntry(subject, [], { ...create, ...change }, key);
  }

  historyHeader(name: string, change: Partial<Change> = {}) {
    return Buffer.from(JSON.stringify(this.firstEntry(cogSubject(name), change))).toString(
      "base64url",
    );
  }

  enrol(entries: unknown[] = [this.firstEntry(accountSubject(this.name))]) {
    return fetch(`${this.server.url}/v1/account/history`, {
      method: "POST",
      headers: { ...this.headers, "content-type": "application/json" },
      body: JSON.stringify({ entries }),
    });
  }

  /** `more` continues the manifest's `[cog]` table. */
  archive(name: string, version = "1.0.0", more = "") {
    const manifest = `[cog]\nname = "${name}"\nversion = "${version}"\n${more}`;
    return buildArchive({ name, version, manifest, key: this.key });
  }

  upload(body: Uint8Array, history?: string) {
    const headers = { ...this.headers, ...(history && { "cog-history": history }) };
    return fetch(`${this.server.url}/v1/publish`, { method: "POST", headers, body });
  }

  publish(name: string, version = "1.0.0", more = "") {
    return this.upload(this.archive(name, version, more), this.historyHeader(name));
  }

  async publishes(name: string, version = "1.0.0", more = "") {
    const reply = await this.publish(name, version, more);
    expect(reply.status, await reply.text()).toBe(201);
  }
}

export async function newUser(server: Server, name = "alice") {
  return new Publisher(server, name, await server.addUser(name));
}

export async function enrolled(server: Server, name = "alice") {
  const publisher = await newUser(server, name);
  expect((await publisher.enrol()).status).toBe(200);
  return publisher;
}

export async function refusal(pending: Response | Promise<Response>, status: number, code: string) {
  const reply = await pending;
  const { error } = parseMessage(FailureSchema, await reply.json());
  expect([reply.status, error.code], error.message).toEqual([status, code]);
  return error;
}

export async function indexOf(server: Server, name: string) {
  return parseMessage(CogIndexSchema, await (await fetch(`${server.url}/v1/index/${name}`)).json());
}

export function blobUrl(server: Server, archive: Uint8Array) {
  return `${server.url}/v1/blobs/sha256/${sha256Hex(archive)}`;
}

/** Takes a database back to before it had a log and deprecations. */
export const BACK_TO_SCHEMA_5 = [
  ...["cogs", "releases"].map((table) => `alter table ${table} drop column deprecated`),
  ...["heads", "leaves", "tiles"].map((name) => `drop table log_${name}`),
];

export function sql({ data }: Pick<Server, "data">, text: string) {
  if (SWITCHED) return switchedSql(data, text);
  const database = new Sqlite(join(data, "registry.sqlite"));
  try {
    const statement = database.prepare(text);
    return statement.reader ? statement.all() : statement.run();
  } finally {
    database.close();
  }
}
