// Times the real registry over HTTP with 100,000 versions in its database.
//   npm run build && npx tsx bench/large-registry.ts

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { cogSubject, signEntry } from "../lib/formats/history/index.ts";
import { HISTORY_HEADER } from "../lib/formats/protocol/index.ts";
import { signingKeyFrom } from "../lib/formats/signing/index.ts";
import { buildArchive } from "../test/support/archives.ts";
import {
  REGISTRY_SIZE,
  manyCogs,
  cogNameAt,
  drawWord,
  prose,
  wordAt,
} from "./support/many-cogs.ts";
import { seededGraph } from "./support/graph.ts";
import { inScratch, median, say } from "./support/processes.ts";
import { emptyRegistry, manifestOf, serveRegistry, USER } from "./support/registry.ts";
import { insertCogs } from "./support/rows.ts";

const RUNS = 101;

async function report(
  label: string,
  runs: number,
  work: (run: number) => Promise<unknown>,
): Promise<void> {
  const times: number[] = [];
  for (let run = 0; run < runs; run++) {
    const start = performance.now();
    await work(run);
    times.push(performance.now() - start);
  }
  say(`${label.padEnd(44)}median ${median(times).toFixed(1)} ms`);
}

async function request(url: string, init?: RequestInit): Promise<void> {
  const reply = await fetch(url, init);
  const text = await reply.text();
  if (!reply.ok) throw new Error(`${url}: ${text}`);
}

await inScratch(async (scratch) => {
  const { data, home, token, process: first } = await emptyRegistry(scratch);
  first.kill();
  await insertCogs(data, manyCogs());
  await report("start-up, to the first line", 5, async () =>
    (await serveRegistry(data)).process.kill(),
  );
  const { url } = await serveRegistry(data);

  const spread = (run: number): number => Math.floor((run * REGISTRY_SIZE.cogs) / RUNS);
  await report("index, not read before", RUNS, (run) =>
    request(`${url}/v1/index/${cogNameAt(spread(run))}`),
  );
  await report("search, words as common as in the cogs", RUNS, (run) =>
    request(`${url}/v1/search?q=${drawWord(`query ${run}`)}`),
  );
  await report("search, the two commonest words", 21, () =>
    request(`${url}/v1/search?q=${wordAt(1)}+${wordAt(2)}`),
  );

  const key = signingKeyFrom(readFileSync(join(home, "signing_key")));
  const { packages } = seededGraph(RUNS);
  for (const [size, filesOf] of [
    ["one short file", () => ({ "src/lib.vr": "public fn turn() -> Int { 1 }\n" })],
    [
      `a README of ${REGISTRY_SIZE.readmeWords} words`,
      (run: number) => ({ "README.md": prose(`new ${run}`, REGISTRY_SIZE.readmeWords) }),
    ],
    ["117 KB of source", (run: number) => packages[run]?.files() ?? {}],
  ] as const) {
    const uploads = packages.map((_, run): RequestInit => {
      const name = `new-${size.length}-${run}-${size[0]}`;
      const creation = signEntry(
        cogSubject(name),
        [],
        { action: "create", owner: USER, keys: [key.publicKey], keeps: [] },
        key,
      );
      const headers = {
        authorization: `Bearer ${token}`,
        "content-type": "application/octet-stream",
        [HISTORY_HEADER]: Buffer.from(JSON.stringify(creation)).toString("base64url"),
      };
      const manifest = manifestOf(name, [cogNameAt(spread(run))]);
      return {
        method: "POST",
        headers,
        body: buildArchive({ name, version: "1.0.0", manifest, files: filesOf(run), key }),
      };
    });
    await report(`publish, ${size}`, RUNS, (run) => request(`${url}/v1/publish`, uploads[run]));
  }
});
