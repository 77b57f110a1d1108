import * as v from "valibot";
import { CogError, inContext, messageOf } from "../../base/errors/index.ts";
import { readText } from "../../base/files/index.ts";
import { LIMITS } from "../../base/limits.ts";
import type { NameKey } from "../names.ts";
import { parseMessage } from "../protocol/index.ts";
import { byteSize, excerpt } from "../../base/text/index.ts";
import { invalid, parseAdvisory, Timestamp } from "./osv.ts";
import { severityOf } from "./severity.ts";

const TimesSchema = v.object({
  modified: Timestamp,
  published: v.nullish(Timestamp),
  withdrawn: v.nullish(Timestamp),
});

/** An advisory that is fit to publish. */
export interface Submission {
  readonly id: string;
  readonly cogs: readonly NameKey[];
  /** As it was given, with the fields that cog does not read. */
  readonly json: string;
}

/** Stricter than reading a database: the author is there to correct what is wrong. */
export async function checkSubmission(value: unknown): Promise<Submission> {
  const json = serialise(value);
  const { id, affected } = parseAdvisory(value);
  parseMessage(TimesSchema, value);
  if (affected.length === 0) throw invalid('`affected` has no package with "ecosystem": "Verum"');
  for (const given of new Set(affected.flatMap(({ scores }) => scores))) {
    if (given.type.startsWith("CVSS") && (await severityOf([given])).score === null)
      throw invalid(`\`${excerpt(given.score)}\` is not a whole ${excerpt(given.type)} vector`);
  }
  return { id, json, cogs: [...new Set(affected.map(({ cog }) => cog))] };
}

function serialise(value: unknown): string {
  let json: string;
  try {
    json = JSON.stringify(value ?? null, depthGuard());
  } catch {
    throw invalid(`it is nested more than ${LIMITS.advisoryDepth} levels deep`);
  }
  if (Buffer.byteLength(json) <= LIMITS.advisoryBytes) return json;
  throw new CogError("too-large", `the advisory is larger than ${byteSize(LIMITS.advisoryBytes)}`);
}

// Every client writes the database out again, which one very deep advisory would make impossible.
function depthGuard(): (this: unknown, key: string, value: unknown) => unknown {
  const depths = new Map<unknown, number>();
  return function (_key, value) {
    const depth = (depths.get(this) ?? 0) + 1;
    if (depth > LIMITS.advisoryDepth) throw new RangeError();
    if (typeof value === "object") depths.set(value, depth);
    return value;
  };
}

export async function readAdvisoryFile(path: string): Promise<Submission> {
  const file = readText(path, LIMITS.requestBytes, { allowPipe: true });
  if (file === undefined) throw new CogError("no-such-file", `there is no file ${path}`);
  try {
    return await checkSubmission(JSON.parse(file.text));
  } catch (error) {
    const cause = error instanceof SyntaxError ? invalid(excerpt(messageOf(error), 200)) : error;
    const hint =
      "the file must hold one OSV advisory as JSON; docs/reference/advisories.md has an example";
    throw inContext(cause, `${path} is not an advisory that can be published`, hint);
  }
}
