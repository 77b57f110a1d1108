// Loads the real registry and Verdaccio in turn with `wrk -t1 -c32`, on one index entry and one 29 KB archive.
//   npm run build && npx tsx bench/serving.ts

import { hash } from "node:crypto";
import { join } from "node:path";
import { CogIndexSchema, parseMessage } from "../lib/formats/protocol/index.ts";
import { freePort } from "../test/support/free-port.ts";
import { type Package, seededGraph, VERSION } from "./support/graph.ts";
import { peer } from "./support/peers.ts";
import {
  inScratch,
  median,
  peakMemoryOf,
  run,
  say,
  type Service,
  startService,
} from "./support/processes.ts";
import { serveRegistry, stockedRegistry, writeFiles } from "./support/registry.ts";
import { tarball } from "./support/tarball.ts";

const [ROUNDS, SECONDS] = [3, 5];

interface Server {
  readonly name: string;
  readonly service: Service;
  readonly paths: { readonly index: string; readonly archive: string };
}

async function ours(scratch: string, cog: Package): Promise<Server> {
  const stocked = await stockedRegistry(scratch, { packages: [cog], roots: [] });
  stocked.process.kill();
  const service = await serveRegistry(stocked.data);
  const index = `/v1/index/${cog.name}`;
  const { versions } = parseMessage(
    CogIndexSchema,
    await (await fetch(service.url + index)).json(),
  );
  return {
    name: "cog",
    service,
    paths: { index, archive: `/v1/blobs/${versions[0]?.checksum.replace(":", "/")}` },
  };
}

/** With no uplink, and like ours with no log line for a read. */
async function verdaccio(scratch: string, cog: Package): Promise<Server> {
  const { name } = cog;
  const config = {
    storage: join(scratch, "verdaccio"),
    uplinks: {},
    web: { enable: false },
    packages: { "**": { access: "$all", publish: "$all" } },
    log: { type: "stdout", format: "json", level: "warn" },
  };
  writeFiles(scratch, { "verdaccio.yaml": JSON.stringify(config) });
  const address = `127.0.0.1:${await freePort()}`;
  const service = await startService(
    peer("verdaccio"),
    "--config",
    join(scratch, "verdaccio.yaml"),
    "--listen",
    address,
  );
  const file = `${name}-${VERSION}.tgz`;
  const paths = { index: `/${name}`, archive: `/${name}/-/${file}` };
  const archive = tarball("package", {
    "package.json": JSON.stringify({ name, version: VERSION }),
    ...cog.files(),
  });
  const dist = { tarball: service.url + paths.archive, shasum: hash("sha1", archive, "hex") };
  const body = JSON.stringify({
    name,
    "dist-tags": { latest: VERSION },
    versions: { [VERSION]: { name, version: VERSION, dist } },
    _attachments: { [file]: { data: archive.toString("base64"), length: archive.length } },
  });
  const reply = await fetch(service.url + paths.index, {
    method: "PUT",
    headers: { "content-type": "application/json" },
    body,
  });
  if (!reply.ok) throw new Error(await reply.text());
  return { name: "Verdaccio", service, paths };
}

function requestsASecond(url: string): number {
  const report = run({ command: ["wrk", "-t1", "-c32", `-d${SECONDS}s`, url], cwd: ".", env: {} });
  if (/Non-2xx|Socket errors/.test(report)) throw new Error(report);
  return Number(/Requests\/sec:\s+([\d.]+)/.exec(report)?.[1]);
}

await inScratch(async (scratch) => {
  const [first] = seededGraph(1).packages;
  if (first === undefined) return;
  const contenders = [await ours(scratch, first), await verdaccio(scratch, first)];
  for (const read of ["index", "archive"] as const) {
    const rounds = Array.from({ length: ROUNDS }, () =>
      contenders.map(({ service, paths }) => requestsASecond(service.url + paths[read])),
    );
    const [own = NaN, theirs = NaN] = contenders.map((_, column) =>
      median(rounds.map((round) => round[column] ?? NaN)),
    );
    say(
      `${read.padEnd(10)}cog ${Math.round(own)}, Verdaccio ${Math.round(theirs)} a second: ${(own / theirs).toFixed(1)} times`,
    );
  }
  say(
    `peak memory: ${contenders.map(({ name, service }) => `${name} ${Math.round(peakMemoryOf(service))} MB`).join(", ")}`,
  );
});
