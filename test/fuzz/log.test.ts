import fc from "fast-check";
import { expect } from "vitest";
import * as log from "../../lib/formats/log/index.ts";
import { digestOf } from "../../lib/formats/signing/index.ts";
import { TEST_KEY } from "../support/archives.ts";
import { fuzz, mutated, oddValue, reshaped, unlessRefused } from "./support.ts";

const BODY = '{"format":1,"advisories":[{"id":"VSA-1"}]}';
const KEY = log.logKeyOf("example.com/log", TEST_KEY.publicKey);
const LEAF = log.formatLeaf({
  subject: "advisories",
  digest: digestOf(BODY),
  time: new Date(0).toISOString(),
  change: "found",
});
const SIBLING = log.leafHash(Buffer.from("another leaf"));
const HEAD = { size: 2, root: log.nodeHash(SIBLING, log.leafHash(Buffer.from(LEAF))) };
const CHECKPOINT = log.signCheckpoint(HEAD, KEY, TEST_KEY);
const REPLY = log.attachProofs({
  body: BODY,
  proofs: [log.signProof({ key: KEY }, TEST_KEY, CHECKPOINT, [[1, LEAF]], [SIBLING], 1000)],
});

function open(text: string) {
  const { body, proofs } = log.detachProofs(text);
  const proof = proofs.find((offered) => log.keysSince(KEY, offered));
  if (proof === undefined) throw log.unproved("no proof");
  const view = log.openProof(proof);
  return [body, log.leafFor(view, "advisories", body).position, view.time, view.checkpoint.root];
}

fuzz(
  "a damaged reply is refused, or proves just what the whole one does",
  600,
  fc.oneof(
    mutated(fc.constant(REPLY), [..."[]{}:,-0".split(""), "\\n", ',"log":[', "1e999"]),
    reshaped(JSON.parse(REPLY), oddValue).map((reply) => JSON.stringify(reply)),
  ),
  async (text) => {
    const whole = [BODY, 1, 1_000_000, HEAD.root];
    expect(open(REPLY)).toEqual(whole);
    expect((await unlessRefused(() => open(text))) ?? whole).toEqual(whole);
  },
);
