import { Readable } from "node:stream";
import fc from "fast-check";
import * as v from "valibot";
import { expect, test } from "vitest";
import { cogSubject, replayHistory } from "../../lib/formats/history/index.ts";
import { nameKey } from "../../lib/formats/names.ts";
import {
  CogIndexSchema,
  parseIndexLines,
  likelyReleases,
} from "../../lib/formats/protocol/index.ts";
import { readFrames } from "../../lib/sources/registry-client/blob-batch.ts";
import { parseIndex } from "../../lib/sources/registry-client/replies.ts";
import { type Digest, toDigest } from "../../lib/formats/signing/index.ts";
import { TEST_KEY } from "../support/archives.ts";
import { front } from "../support/http.ts";
import { project } from "../support/project.ts";
import { firstEntry, startRegistry } from "../support/registry.ts";
import {
  fuzz,
  hex,
  mutated,
  oddValue,
  reshaped,
  settings,
  TIMEOUT_MS,
  unlessRefused,
} from "./support.ts";

const DIGEST = toDigest("ab".repeat(32));
const INDEX = {
  format: 1,
  name: "gears",
  versions: [
    {
      version: "1.0.0",
      checksum: DIGEST,
      size: 10,
      content: DIGEST,
      signer: TEST_KEY.publicKey,
      verification: "none",
      dependencies: [{ name: "oil", req: "^1", features: ["thick"], optional: true }],
      features: { default: ["oil"] },
      time: "2020-01-01T00:00:00.000Z",
      yanked: false,
    },
  ],
  history: [firstEntry(cogSubject("gears"), "maker", TEST_KEY)],
};
const jsonValue = fc.oneof(oddValue, fc.constant(null));
const indexText = fc.oneof(
  mutated(fc.constant(JSON.stringify(INDEX)), [..."[]{}:,-".split(""), "null", "1e999", "\\ud800"]),
  reshaped(INDEX, jsonValue).map((index) => JSON.stringify(index)),
);

fuzz(
  "a damaged index entry is refused, or holds only what was sent",
  1000,
  indexText,
  async (text) => {
    const index = await unlessRefused(() => parseIndex("URL", nameKey("gears"), text));
    if (index === undefined) return;
    expect(JSON.parse(text)).toMatchObject(index);
    const layers = likelyReleases([{ name: "gears", req: "*" }], async (names) =>
      names.includes(nameKey("gears")) ? [index] : [],
    );
    for await (const layer of layers) expect(index.versions).toEqual(expect.arrayContaining(layer));
    const history = await unlessRefused(() => replayHistory(cogSubject("gears"), index.history));
    if (history) expect(index.history).toEqual(INDEX.history);
  },
);

fuzz(
  "damaged lines of a batch are skipped",
  300,
  mutated(fc.constant(`gears "1" {}\noil "2" \n`), [" ", "\t", "{"]),
  (text) => {
    for (const { name, etag, json } of parseIndexLines(text))
      for (const part of [name, etag, json]) expect(text).toContain(part);
  },
);

const frames = fc.uniqueArray(
  fc.tuple(hex(64).map(toDigest), fc.string({ unit: "binary-ascii" })),
  {
    selector: ([checksum]) => checksum,
    maxLength: 4,
  },
);

function framed(all: (readonly [Digest, string])[]): string {
  return all.map(([checksum, data]) => `${checksum} ${data.length}\n${data}`).join("");
}

async function unframed(text: string, asked: Digest[], pieceSize: number) {
  const pieces = text.match(new RegExp(`[^]{1,${pieceSize}}`, "g")) ?? [];
  const received: [Digest, string][] = [];
  const expected = new Set(asked);
  await readFrames(
    Readable.from(pieces.map((piece) => Buffer.from(piece, "latin1"))),
    (checksum) => expected.delete(checksum),
    {
      allocate: (size) => new Uint8Array(size),
      receive: (checksum, bytes) =>
        void received.push([checksum, Buffer.from(bytes).toString("latin1")]),
    },
  );
  return received;
}

fuzz(
  "a stream of archives is cut at the right places, and a damaged one gives only what was asked for",
  200,
  frames.chain((all) =>
    fc.tuple(
      fc.constant(all),
      mutated(fc.constant(framed(all)), [" ", "-1"]),
      fc.integer({ min: 1, max: 200 }),
    ),
  ),
  async ([all, damaged, pieceSize]) => {
    const asked = all.map(([checksum]) => checksum);
    expect(await unframed(framed(all), asked, pieceSize)).toEqual(all);
    const received = await unframed(damaged, asked, 50 + pieceSize);
    expect(received).toEqual(await unframed(damaged, asked, 1e6));
    expect(asked).toEqual(expect.arrayContaining(received.map(([checksum]) => checksum)));
  },
);

test(
  "an install from a changed index fails cleanly, or gets the published files",
  { timeout: TIMEOUT_MS },
  async () => {
    const registry = await startRegistry();
    await registry.package("oil").feature("thick").publish();
    const oil = { version: "1", features: ["thick"] };
    await registry
      .package("gears")
      .dependency("oil", oil)
      .feature("default", "oil/thick")
      .publish();
    const mirror = await front(registry);
    const original = (await (await fetch(`${registry.url}/v1/index/gears`)).json()) as object;
    // A malformed index fails in the parser, which the tests above cover without a process.
    const wellFormed = reshaped(original, jsonValue).filter((index) => v.is(CogIndexSchema, index));

    for (const index of fc.sample(fc.noBias(wellFormed), settings(2))) {
      const tampered = JSON.stringify(index);
      mirror.tamper = (path, body) => (path === "/v1/index/gears" ? tampered : body);
      const app = project(mirror).dependency("gears", "1").build();
      const run = app.cog("install");
      if ((await run.finished).code !== 0) await run.fails(/^error\[/m);
      else
        expect(
          app.links().map((name) => app.read(`target/cogs/${name}/src/lib.vr`)),
          tampered,
        ).toEqual(["// gears 1.0.0\n", "// oil 1.0.0\n"]);
    }
  },
);
