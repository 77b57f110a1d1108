import { CogError } from "../../base/errors/index.ts";
import { isOutOfReach } from "../../base/http/index.ts";
import { mapLimited } from "../../base/tasks/index.ts";
import { compareText } from "../../base/text/index.ts";
import {
  cogOfSubject,
  type LogKey,
  type ProvedLeaf,
  type Subject,
  WITHDRAWN,
} from "../../formats/log/index.ts";
import { parseIndexLines } from "../../formats/protocol/index.ts";
import { digestOf } from "../../formats/signing/index.ts";
import {
  readJsonText,
  type RegistryClient,
  requestIndexes,
} from "../../sources/registry-client/index.ts";
import { PARALLEL_READS, replayLeaves, requireHead } from "./replay.ts";

/** Few enough that the registry builds one batch while the client hashes another. */
const BATCH_NAMES = 500;
const PARALLEL_BATCHES = 3;

export interface LogReport {
  readonly registry: string;
  readonly key: LogKey | undefined;
  readonly size: number;
  /** Base64. */
  readonly root: string;
  /** How many index entries and lists of advisories were compared. */
  readonly compared: number;
  readonly problems: readonly { readonly subject: Subject; readonly problem: string }[];
}

/** Replays the whole log, and compares each subject's last leaf with what the registry itself serves. */
export async function verifyLog(client: RegistryClient): Promise<LogReport> {
  const { connection, log } = client;
  const { checkpoint } = await requireHead(client);
  const last = new Map<Subject, ProvedLeaf>();
  await replayLeaves(log.remote, checkpoint, 0, (leaf) => {
    if (leaf.position > (last.get(leaf.subject)?.position ?? -1)) last.set(leaf.subject, leaf);
  });
  const leaves = [...last.values()].sort((left, right) => compareText(left.subject, right.subject));
  const unmatched = await unmatchedInBatches(client, leaves);
  const problems = await mapLimited(unmatched, PARALLEL_READS, async (leaf) => {
    const problem = await problemWith(client, leaf, checkpoint.size);
    return problem === undefined ? [] : { subject: leaf.subject, problem };
  });
  const [key, { size, root }] = [log.pins.forLock, checkpoint];
  return {
    registry: connection.url,
    key,
    size,
    root: root.toString("base64"),
    compared: last.size,
    problems: problems.flat(),
  };
}

/** Those whose entry a batch left out, or sent otherwise than the leaf says. */
async function unmatchedInBatches(
  { connection }: RegistryClient,
  leaves: readonly ProvedLeaf[],
): Promise<ProvedLeaf[]> {
  const groups = Array.from({ length: Math.ceil(leaves.length / BATCH_NAMES) }, (_, group) =>
    leaves.slice(group * BATCH_NAMES, (group + 1) * BATCH_NAMES),
  );
  const unmatched = await mapLimited(groups, PARALLEL_BATCHES, async (group) => {
    const served = new Map<string | undefined, string>();
    let names = group.flatMap(({ subject }) => cogOfSubject(subject) ?? []);
    // A reply stops at its limit of bytes, so the rest is asked for while that brings more.
    for (let asked = Infinity; names.length > 0 && names.length < asked;) {
      asked = names.length;
      const text = await requestIndexes(connection, { wants: names.map((name) => ({ name })) });
      for (const { name, json } of parseIndexLines(text)) served.set(name, digestOf(json));
      names = names.filter((name) => !served.has(name));
    }
    return group.filter(({ subject, digest }) => served.get(cogOfSubject(subject)) !== digest);
  });
  return unmatched.flat();
}

/** A reply may be newer than the `size` leaves that were replayed, if it proves that. */
async function problemWith(
  { connection, log }: RegistryClient,
  last: ProvedLeaf,
  size: number,
): Promise<string | undefined> {
  const { subject, position, digest } = last;
  try {
    return await connection.send(
      { path: `/v1/${subject}`, headers: log.headers() },
      async (response) => {
        if (response.status === 404)
          return digest === WITHDRAWN
            ? undefined
            : `leaf ${position} has it, but the registry does not serve it`;
        if (response.status !== 200) throw await connection.refusal(response);
        const text = await readJsonText(connection.url, response);
        const { leaf } = await log.check(subject, { server: connection, response, text });
        const isRight = leaf && (leaf.position === position || leaf.position >= size);
        return isRight ? undefined : `the registry serves an older state than leaf ${position}`;
      },
    );
  } catch (error) {
    if (!(error instanceof CogError) || isOutOfReach(error) || error.code === "log-fork")
      throw error;
    return error.message;
  }
}
