import { setTimeout as sleep } from "node:timers/promises";
import { DatabaseSchema } from "../../lib/formats/advisory/index.ts";
import { CogError, messageOf } from "../../lib/base/errors/index.ts";
import { cogSubject, replayHistory } from "../../lib/formats/history/index.ts";
import { LIMITS } from "../../lib/base/limits.ts";
import {
  checkpointTag,
  detachProofs,
  indexSubject,
  LOG_HEADER,
  type Subject,
} from "../../lib/formats/log/index.ts";
import { checkName, nameKey } from "../../lib/formats/names.ts";
import {
  type Connection,
  parseIndex,
  parseReply,
  readJsonText,
} from "../../lib/sources/registry-client/index.ts";
import { type Digest, digestHex } from "../../lib/formats/signing/index.ts";
import {
  ADVISORIES_KEY,
  type Archive,
  type Storage,
  type Upstream,
  type UpstreamReply,
} from "../storage/index.ts";
import { parseMirrored } from "./mirrored-entry.ts";
import type { UpstreamLog } from "./upstream-log.ts";
import { verified } from "./verified.ts";

/** How long a request waits for the upstream, if there is a copy to serve and if there is none. */
const WAIT_MS = { withCopy: 1000, without: 15_000 };

/** After this, a replica's download is assumed to have died with the replica. */
const CLAIM_MS = 20_000;
const POLL_MS = 100;
const PROOF_RENEWAL_MS = 10 * 60_000;

interface Resource {
  readonly key: string;
  readonly subject: Subject;
  /** Throws unless the text is valid, and returns the archives that it names. */
  readonly check: (text: string) => readonly Archive[];
}

export class PullThrough implements Upstream {
  readonly #storage: Storage;
  readonly #connection: Connection;
  readonly #log: UpstreamLog;
  readonly #refreshMs: number;
  readonly #warn: (message: string) => void;
  readonly #running = new Map<string, Promise<CogError | undefined>>();
  readonly #reading = new Map<string, Promise<string | undefined>>();

  constructor(
    storage: Storage,
    connection: Connection,
    log: UpstreamLog,
    refreshMs: number,
    warn: (message: string) => void,
  ) {
    this.#storage = storage;
    this.#connection = connection;
    this.#log = log;
    this.#refreshMs = refreshMs;
    this.#warn = warn;
  }

  async index(name: string): Promise<string | undefined> {
    const { metadata } = this.#storage;
    const key = nameKey(checkName(name));
    if (await metadata.cogName(key)) return undefined;
    const check = (text: string): readonly Archive[] => {
      const index = parseIndex(this.#connection.url, key, text);
      replayHistory(cogSubject(index.name), index.history);
      return index.versions.filter(({ size }) => size <= LIMITS.archiveBytes);
    };
    const body = await this.#read({ key, subject: indexSubject(key), check });
    // It may have been published here while the upstream was answering.
    return (await metadata.cogName(key)) ? undefined : body;
  }

  async refreshAdvisories(): Promise<void> {
    const { mirrored } = this.#storage.metadata;
    const check = (text: string): [] => {
      parseReply(this.#connection.url, DatabaseSchema, text);
      return [];
    };
    if ((await mirrored.names()).length === 0) return;
    // An empty list would look like a clean audit.
    if (!(await this.#read({ key: ADVISORIES_KEY, subject: "advisories", check })))
      throw unavailable();
  }

  /** An unlisted archive is asked for too, since a client may have its entry from elsewhere. */
  async pull(checksum: Digest): Promise<number | undefined> {
    const failure = await this.#once(checksum, () => this.#store(checksum));
    if (failure) throw failure;
    return this.#storage.metadata.mirrored.archiveSize(checksum);
  }

  /** Callers that overlap share one read, or all but the first would get the copy that is being refreshed. */
  #read(resource: Resource): Promise<string | undefined> {
    const { key } = resource;
    const reading =
      this.#reading.get(key) ?? this.#readFresh(resource).finally(() => this.#reading.delete(key));
    this.#reading.set(key, reading);
    return reading;
  }

  async #readFresh(resource: Resource): Promise<string | undefined> {
    const { mirrored } = this.#storage.metadata;
    const { key } = resource;
    const copy = await mirrored.reply(key);
    const due = new Date(Date.now() - this.#refreshMs);
    if (copy?.body && !(await mirrored.claimCheck(key, due))) return copy.body;
    const refresh = this.#once(key, async () => {
      if (!copy?.body) await mirrored.forgetAbsences(due);
      if (copy?.body || !(await mirrored.reply(key))) await this.#fetch(resource, copy);
    });
    const patience = copy?.body ? WAIT_MS.withCopy : WAIT_MS.without;
    const failed = await Promise.race([refresh, sleep(patience, true, { ref: false })]);
    if (failed && !copy?.body) throw unavailable();
    return (await mirrored.reply(key))?.body ?? undefined;
  }

  #fetch({ key, subject, check }: Resource, copy: UpstreamReply | undefined): Promise<void> {
    const { mirrored } = this.#storage.metadata;
    const headers = conditionsFor(copy);
    return this.#connection.send({ path: `/v1/${subject}`, headers }, async (response) => {
      if (response.status === 304 && headers) return;
      if (response.status === 404) return mirrored.save(key, { body: null, etag: null }, []);
      if (response.status !== 200) throw await this.#connection.refusal(response);
      const body = await readJsonText(this.#connection.url, response);
      await this.#log.check(subject, response, body, copy?.body ?? undefined);
      const archives = check(body);
      // A release that left the entry was taken down. Before saving, since only the old entry lists it.
      if (copy?.body && key !== ADVISORIES_KEY)
        await mirrored.forgetArchives(dropped(copy.body, archives));
      await mirrored.save(key, { body, etag: response.headers.etag ?? null }, archives);
    });
  }

  /** A replica claims the download, so that one downloads and the others find its copy. */
  async #store(checksum: Digest): Promise<void> {
    const {
      blobs,
      metadata: { mirrored },
    } = this.#storage;
    const size = await mirrored.archiveSize(checksum);
    if (size === undefined) return this.#download(checksum, size);
    const isMissing = async (): Promise<boolean> =>
      !(await mirrored.isStored(checksum)) || (await blobs.size(checksum)) !== size;
    while (await isMissing()) {
      if (await mirrored.claimDownload(checksum, new Date(Date.now() - CLAIM_MS))) {
        try {
          if (await isMissing()) await this.#download(checksum, size);
          return;
        } finally {
          await mirrored.releaseDownload(checksum);
        }
      }
      await sleep(POLL_MS);
    }
  }

  async #download(checksum: Digest, size: number | undefined): Promise<void> {
    const { metadata, blobs, uploads } = this.#storage;
    const path = `/v1/blobs/sha256/${digestHex(checksum)}`;
    await this.#connection.send({ path, isGzipFile: true }, async (response) => {
      if (response.status === 404 && size === undefined) return;
      if (response.status !== 200) throw await this.#connection.refusal(response);
      const archive = { checksum, size: size ?? Number(response.headers["content-length"]) };
      if (!(archive.size <= LIMITS.archiveBytes))
        throw new CogError("too-large", "its size is not stated, or is past the limit");
      await uploads.hold(verified(response.body, archive), (file) => blobs.put(checksum, file));
      await metadata.mirrored.markStored(archive);
    });
  }

  /** Callers that overlap share one run of `work`, and get the error to reply with if it failed. */
  #once(key: string, work: () => Promise<void>): Promise<CogError | undefined> {
    const failed = (error: unknown): CogError => {
      // Without its causes, which name the upstream.
      if (error instanceof CogError && error.code === "taken-down")
        return new CogError(error.code, error.message, { hint: error.hint });
      this.#warn(`cannot get ${key} from the upstream: ${messageOf(error)}`);
      return unavailable();
    };
    const running =
      this.#running.get(key) ??
      work()
        .then(() => undefined, failed)
        .finally(() => this.#running.delete(key));
    this.#running.set(key, running);
    return running;
  }
}

/** A 304 brings no proof, so a copy whose proof is old, or that has none, is fetched whole from an upstream with a log. */
function conditionsFor(copy: UpstreamReply | undefined): Record<string, string> | undefined {
  if (!copy?.body || !copy.etag) return undefined;
  const [proof] = detachProofs(copy.body).proofs;
  const isYoung = proof && Date.now() - proof.time * 1000 < PROOF_RENEWAL_MS;
  return {
    "if-none-match": copy.etag,
    ...(!isYoung && { [LOG_HEADER]: checkpointTag(undefined) }),
  };
}

function dropped(oldEntry: string, archives: readonly Archive[]): Digest[] {
  const kept = new Set(archives.map(({ checksum }) => checksum));
  const { versions } = parseMirrored(oldEntry);
  return versions.map(({ checksum }) => checksum).filter((checksum) => !kept.has(checksum));
}

function unavailable(): CogError {
  return new CogError("upstream-failed", "this mirror has no copy, and its upstream gave none", {
    hint: "try again; the registry's log has the cause",
  });
}
