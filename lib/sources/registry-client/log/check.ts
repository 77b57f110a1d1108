// Judges what a registry or one of its mirrors sends, by the registry's transparency log.

import { CogError, messageOf, systemCode } from "../../../base/errors/index.ts";
import type { HttpResponse } from "../../../base/http/index.ts";
import { describeDuration, type Duration } from "../../../base/text/index.ts";
import {
  type Checkpoint,
  checkpointTag,
  detachProofs,
  leafFor,
  LOG_HEADER,
  LOG_PATH,
  logId,
  mirroredLogPath,
  openProof,
  type Proof,
  type Subject,
  unproved,
  type View,
} from "../../../formats/log/index.ts";
import type { Connection } from "../connection.ts";
import type { Condition } from "../failover.ts";
import type { MirrorNotices } from "../mirror-notices.ts";
import { SeenCheckpoints } from "./checkpoints.ts";
import { LaterLeaves } from "./leaves.ts";
import type { LogPins } from "./pins.ts";
import { RemoteLog } from "./remote.ts";
import type { SeenLeaf } from "./seen-leaf.ts";

/**
 * - `current`: proved and no older than what this home has seen, or the word of a registry without a log.
 * - `behind`: proved, but under a checkpoint that does not extend the last one seen.
 * - `unproved`: a mirror's word, where no key is pinned.
 */
export type Standing = "current" | "behind" | "unproved";

export interface Reply {
  readonly server: Connection;
  readonly response: HttpResponse;
  readonly text: string;
  /** It is a pull-through mirror's copy of its upstream's reply, with no proof of the mirror's own. */
  readonly isPassedOn?: boolean;
}

export interface Checked {
  /** The reply without its proofs. */
  readonly body: string;
  readonly standing: Standing;
  readonly leaf?: SeenLeaf | undefined;
  /** When the registry vouched for a mirror's reply. */
  readonly time?: number | undefined;
}

/** A proof that holds, by the pinned key. */
export interface CheckedView extends View {
  readonly isBehind: boolean;
  /** Set if the checkpoint is the start of the last one seen, or extends it. */
  readonly laterLeaves?: LaterLeaves | undefined;
}

export interface LogSettings {
  readonly pins: LogPins;
  readonly maxAge: Duration | undefined;
  readonly notices: MirrorNotices;
  readonly warn: (message: string) => void;
}

interface Remote {
  readonly tiles: RemoteLog;
  readonly laterLeaves: LaterLeaves;
}

export class RegistryLog {
  readonly pins: LogPins;
  readonly #registry: Connection;
  readonly #settings: LogSettings;
  readonly #remotes = new Map<string, Remote>();
  readonly #checkpoints = new Map<string, SeenCheckpoints>();
  /** The size that was known before the first request. What comes later may be answered in any order. */
  readonly #floor: number;
  #fork: CogError | undefined;
  #hasWarned = false;

  constructor(registry: Connection, settings: LogSettings) {
    this.pins = settings.pins;
    this.#registry = registry;
    this.#settings = settings;
    this.#floor = this.last?.size ?? 0;
  }

  /** The last checkpoint that this home has seen. */
  get last(): Checkpoint | undefined {
    return this.#seen?.last;
  }

  /** The registry's own routes. */
  get remote(): RemoteLog {
    return this.#remoteAt(this.#registry, LOG_PATH).tiles;
  }

  /** Names the last checkpoint seen, for a request whose reply will be checked. Throws after a fork. */
  tag(): string {
    if (this.#fork) throw this.#fork;
    return checkpointTag(this.last);
  }

  headers(): Record<string, string> {
    return { [LOG_HEADER]: this.tag() };
  }

  /** Whether a stored reply has all the proof that a new one would need. */
  vouchesFor(leaf: SeenLeaf | undefined): boolean {
    return leaf?.log === this.pins.id && !this.pins.isDisputed;
  }

  /** Whether the reply's ETag may be used, and its 304 believed. With a pinned key, a server must show that it has a log. */
  takesEtagOf({ headers }: HttpResponse): boolean {
    return this.pins.id === undefined || headers[LOG_HEADER] !== undefined;
  }

  /** For revalidating a stored reply. */
  conditionFor(
    stored: { etag?: string | undefined; leaf?: SeenLeaf | undefined } | undefined,
  ): Condition | undefined {
    if (!stored?.etag || !this.vouchesFor(stored.leaf)) return undefined;
    return { etag: stored.etag, isBelieved: (reply) => this.takesEtagOf(reply) };
  }

  /** The registry's latest checkpoint, checked; `undefined` if it has no log and never had one. */
  async head(): Promise<CheckedView | undefined> {
    return this.fromRegistry(await this.remote.head(this.tag()));
  }

  /** `known` is the leaf of the reply that this home has stored for `subject`. */
  async check(subject: Subject, reply: Reply, known?: SeenLeaf): Promise<Checked> {
    const { server, response } = reply;
    const { body, proofs } = detachProofs(reply.text);
    const isMirrored = server !== this.#registry;
    const view = isMirrored
      ? await this.#fromMirror(reply, proofs)
      : await this.fromRegistry(
          this.pins.id ? proofs[0] : await this.remote.ownProof(response, proofs),
        );
    const checked: Checked = view
      ? this.judge(await this.#caughtUp(view, subject), subject, body, known)
      : { body, standing: isMirrored ? "unproved" : "current" };
    if (!isMirrored) return checked;
    this.#limitAge(server, view);
    return { ...checked, time: view?.time };
  }

  /** Pins the key at first contact. `undefined` if the registry has no log and never had one. */
  async fromRegistry(proof: Proof | undefined): Promise<CheckedView | undefined> {
    const { pins } = this;
    if (proof === undefined && pins.id === undefined) return undefined;
    if (proof === undefined) throw pins.logMissing();
    // It may have been signed just before the rotation.
    if (pins.isFormer(proof.key)) return { ...openProof(proof), isBehind: true };
    if (!pins.admits(proof)) throw pins.keyChanged(proof);
    const view = openProof(proof);
    this.#saving(() => pins.pin(proof));
    return this.#linked(view, proof, this.#registry, LOG_PATH);
  }

  judge(view: CheckedView, subject: Subject, body: string, known: SeenLeaf | undefined): Checked {
    const { position, digest } = leafFor(view, subject, body);
    const leaf = { log: this.pins.id ?? "", position, digest };
    const seen = this.vouchesFor(known) ? known : undefined;
    if (view.isBehind || (seen && seen.position >= view.checkpoint.size))
      return seen?.digest === digest
        ? { body, standing: "current", leaf: seen }
        : { body, standing: "behind", leaf };
    if (seen && position < seen.position)
      throw unproved(
        `it has leaf ${position} for ${subject}, but this home has seen the later leaf ${seen.position}`,
      );
    return { body, standing: "current", leaf };
  }

  /** A view that is behind stands for the last checkpoint, if no leaf since is about `subject`. */
  async #caughtUp(view: CheckedView, subject: Subject): Promise<CheckedView> {
    const { last } = this;
    const isUnchanged =
      view.isBehind &&
      last &&
      (await view.laterLeaves?.areNotAbout(subject, view.checkpoint.size, last));
    return isUnchanged ? { ...view, checkpoint: last, isBehind: false } : view;
  }

  async #fromMirror(
    { server, isPassedOn }: Reply,
    proofs: readonly Proof[],
  ): Promise<CheckedView | undefined> {
    const { pins } = this;
    if (pins.id === undefined) return undefined;
    const proof = proofs.find((offered) => pins.admits(offered));
    if (proof) {
      const isOwn = proof === proofs[0] && !isPassedOn;
      const folder = isOwn ? LOG_PATH : mirroredLogPath(logId(proof.key));
      return this.#linked(openProof(proof), proof, server, folder);
    }
    const outdated = proofs.find(({ key }) => pins.isFormer(key));
    if (outdated) return { ...openProof(outdated), isBehind: true };
    throw unproved(
      proofs.length > 0
        ? "it is signed by another key than the pinned one"
        : "it comes with no proof",
    );
  }

  async #linked(
    view: View,
    { consistency }: Proof,
    from: Connection,
    folder: string,
  ): Promise<CheckedView> {
    const { checkpoint } = view;
    const { tiles, laterLeaves } = this.#remoteAt(from, folder);
    try {
      const isLinked = await this.#seen?.link({
        checkpoint,
        consistency,
        tiles,
        server: from.url,
        isRegistry: from === this.#registry,
      });
      if (!isLinked) return { ...view, isBehind: true };
      return { ...view, isBehind: checkpoint.size < this.#floor, laterLeaves };
    } catch (error) {
      if (error instanceof CogError && error.code === "log-fork") this.#fork ??= error;
      throw error;
    }
  }

  #limitAge({ url }: Connection, view: View | undefined): void {
    const { maxAge, notices } = this.#settings;
    const age = view && Math.max(0, Date.now() - view.time);
    if (maxAge && (age === undefined || age > maxAge.ms)) {
      const state =
        age === undefined
          ? "no pinned key proves its age"
          : `its view is ${describeDuration(age)} old`;
      throw new CogError("stale-mirror", `${state}, and \`mirror-max-age\` is ${maxAge.text}`);
    }
    notices.answered(url, age);
  }

  get #seen(): SeenCheckpoints | undefined {
    const { id, folder, url } = this.pins;
    if (id === undefined) return undefined;
    const seen =
      this.#checkpoints.get(id) ??
      new SeenCheckpoints(folder, id, url, (write) => this.#saving(write));
    this.#checkpoints.set(id, seen);
    return seen;
  }

  #remoteAt(server: Connection, folder: string): Remote {
    const key = server.url + folder;
    const known = this.#remotes.get(key);
    if (known) return known;
    const tiles = new RemoteLog(server, folder);
    const remote = { tiles, laterLeaves: new LaterLeaves(tiles) };
    this.#remotes.set(key, remote);
    return remote;
  }

  /** A home may be read-only. */
  #saving(write: () => void): void {
    try {
      write();
    } catch (error) {
      if (systemCode(error) === undefined) throw error;
      if (!this.#hasWarned)
        this.#settings.warn(
          `cannot remember the log of ${this.pins.url}, so a later command would not notice a fork: ${messageOf(error)}`,
        );
      this.#hasWarned = true;
    }
  }
}
