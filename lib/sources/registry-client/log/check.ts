// Judges what a registry or one of its mirrors sends, by the registry's transparency log.

import * as v from "valibot";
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
import { DigestSchema } from "../../../formats/protocol/index.ts";
import type { Connection } from "../connection.ts";
import type { MirrorNotices } from "../mirror-notices.ts";
import { SeenCheckpoints } from "./checkpoints.ts";
import type { LogPins } from "./pins.ts";
import { RemoteLog } from "./remote.ts";

/** The leaf that proved a stored reply. `log` is the id of the pins under which it did. */
export const SeenLeafSchema = v.object({
  log: v.string(),
  position: v.number(),
  digest: DigestSchema,
});
export type SeenLeaf = v.InferOutput<typeof SeenLeafSchema>;

export function isLaterLeaf(leaf: SeenLeaf | undefined, other: SeenLeaf | undefined): boolean {
  return leaf !== undefined && leaf.log === other?.log && leaf.position > other.position;
}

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
}

export interface LogSettings {
  readonly pins: LogPins;
  readonly maxAge: Duration | undefined;
  readonly notices: MirrorNotices;
  readonly warn: (message: string) => void;
}

export class RegistryLog {
  readonly pins: LogPins;
  readonly #registry: Connection;
  readonly #settings: LogSettings;
  readonly #remotes = new Map<string, RemoteLog>();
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
    return this.#remoteAt(this.#registry, LOG_PATH);
  }

  /** For every request whose reply will be checked. After a fork, there is none. */
  tag(): string {
    if (this.#fork) throw this.#fork;
    return checkpointTag(this.last);
  }

  headers(): Record<string, string> {
    return { [LOG_HEADER]: this.tag() };
  }

  /** Whether a stored reply has all the proof that a new one would need. */
  vouchesFor(leaf: SeenLeaf | undefined): boolean {
    return leaf?.log === this.pins.id;
  }

  /** The registry's latest checkpoint, checked; `undefined` if it has no log and never had one. */
  async head(): Promise<CheckedView | undefined> {
    return this.fromRegistry(await this.remote.head(this.tag()));
  }

  /** `known` is the leaf of the reply that this home has stored for `subject`. */
  async check(subject: Subject, reply: Reply, known?: SeenLeaf): Promise<Checked> {
    const { server, response } = reply;
    const { body, proofs } = detachProofs(reply.text);
    if (server !== this.#registry) {
      const view = await this.#fromMirror(reply, proofs);
      const checked: Checked = view
        ? this.judge(view, subject, body, known)
        : { body, standing: "unproved" };
      this.#limitAge(server, view);
      return { ...checked, time: view?.time };
    }
    const view = await this.fromRegistry(
      this.pins.id ? proofs[0] : await this.remote.ownProof(response, proofs),
    );
    return view ? this.judge(view, subject, body, known) : { body, standing: "current" };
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
    const tiles = this.#remoteAt(from, folder);
    try {
      const isLinked = await this.#seen?.link({
        checkpoint,
        consistency,
        tiles,
        server: from.url,
        isRegistry: from === this.#registry,
      });
      return { ...view, isBehind: !isLinked || checkpoint.size < this.#floor };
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

  #remoteAt(server: Connection, folder: string): RemoteLog {
    const remote = this.#remotes.get(server.url + folder) ?? new RemoteLog(server, folder);
    this.#remotes.set(server.url + folder, remote);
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

/** Whether the command must stop, whatever another server would say. */
export function isLogBreach(error: unknown): error is CogError {
  return (
    error instanceof CogError && ["log-fork", "log-key-changed", "log-missing"].includes(error.code)
  );
}

/** For a read that a command can do without. */
export function unlessLogBreach(error: unknown): undefined {
  if (isLogBreach(error)) throw error;
  return undefined;
}
