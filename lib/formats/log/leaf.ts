import type { NameKey } from "../names.ts";
import { type Digest, digestOf } from "../signing/index.ts";

const CHANGE_LENGTH = 500;

/** What a leaf is about: the path of its reply below `/v1/`. */
export type Subject = `index/${string}` | "advisories";

/** The digest in the leaf of an entry that a pull-through mirror no longer serves. */
export const WITHDRAWN: Digest = digestOf("");

/** One change: from this leaf on, `subject` is served with exactly the bytes of `digest`. */
export interface Leaf {
  readonly subject: Subject;
  readonly digest: Digest;
  readonly time: string;
  /** The registry's own account of it, such as `yank 1.0.1`. */
  readonly change: string;
}

export function indexSubject(name: NameKey): Subject {
  return `index/${name}`;
}

/** `undefined` for the advisories. */
export function cogOfSubject(subject: Subject): NameKey | undefined {
  return subject === "advisories" ? undefined : (subject.slice("index/".length) as NameKey);
}

export function formatLeaf({ subject, digest, time, change }: Leaf): string {
  const plain = change.slice(0, CHANGE_LENGTH).replace(/[^ -~]/g, "?");
  return `cog-log-v1 ${subject} ${digest} ${time} ${plain}`;
}

/** `undefined` for a leaf of another kind, which a later registry may add. */
export function parseLeaf(text: string): Leaf | undefined {
  const [, subject, digest, time = "", change = ""] =
    /^cog-log-v1 (index\/[a-z0-9-]{1,64}|advisories) (sha256:[0-9a-f]{64}) ([\dTZ:.-]{24}) ([ -~]*)$/.exec(
      text,
    ) ?? [];
  return subject
    ? { subject: subject as Subject, digest: digest as Digest, time, change }
    : undefined;
}
