// What `cog lock` asks of the real registry on real package graphs, with the batch route and without.
//   npm run build && COG_CORPUS=DIR npx tsx bench/batch-index.ts

import { execFile } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer, request } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { promisify } from "node:util";
import { stringify } from "smol-toml";
import type { SolverInput } from "../lib/formats/solver-input/index.ts";
import type { IndexDependency } from "../lib/formats/protocol/index.ts";
import type { Dependency } from "../lib/resolver/index.ts";
import { resolverCorpus } from "../test/support/resolver-corpus.ts";
import { COG, homeEnv, inScratch, median, say } from "./support/processes.ts";
import { emptyRegistry, writeFiles } from "./support/registry.ts";
import { type CogRows, insertCogs } from "./support/rows.ts";

interface Traffic {
  requests: number;
  bytes: number;
}

const meter = { target: "", hasBatches: true, requests: 0, bytes: 0 };
const proxy = createServer((incoming, outgoing) => {
  const { url = "", method, headers } = incoming;
  if (!meter.hasBatches && method === "POST") return void outgoing.writeHead(404).end();
  meter.requests++;
  incoming.pipe(
    request(meter.target + url, { method, headers }, (reply) => {
      reply.on("data", (chunk: Buffer) => (meter.bytes += chunk.length));
      reply.pipe(outgoing.writeHead(reply.statusCode ?? 502, reply.headers));
    }),
  );
}).listen(0, "127.0.0.1");
await once(proxy, "listening");

function indexed({
  name,
  requirement,
  optional,
  features,
  defaultFeatures,
}: Dependency): IndexDependency {
  return {
    name,
    req: requirement?.text ?? "*",
    ...(optional && { optional }),
    ...(features.length > 0 && { features }),
    ...(!defaultFeatures && { defaultFeatures }),
  };
}

function rowsOf({ packages }: SolverInput): CogRows[] {
  return [...packages.values()].map(({ name, candidates }) => ({
    name,
    description: "",
    releases: candidates.map(({ version, dependencies, features, excluded }) => ({
      version,
      dependencies: dependencies.map(indexed),
      features: Object.fromEntries(features),
      yanked: excluded !== undefined,
    })),
  }));
}

async function lock({ roots }: SolverInput, folder: string, hasBatches: boolean): Promise<Traffic> {
  const entries = roots.map(
    ({ name, requirement, features, defaultFeatures }) =>
      [
        name,
        { version: requirement?.text, features, "default-features": defaultFeatures },
      ] as const,
  );
  writeFiles(folder, {
    "verum.toml": stringify({
      cog: { name: "the-app", version: "1.0.0" },
      dependencies: Object.fromEntries(entries),
    }),
  });
  rmSync(join(folder, "Verum.lock"), { force: true });
  Object.assign(meter, { hasBatches, requests: 0, bytes: 0 });
  const env = {
    ...homeEnv(join(folder, "home")),
    VERUM_REGISTRY: `http://127.0.0.1:${(proxy.address() as AddressInfo).port}`,
  };
  await promisify(execFile)(process.execPath, [COG, "lock"], { cwd: folder, env });
  return { requests: meter.requests, bytes: meter.bytes };
}

function summary(runs: readonly Traffic[]): string {
  const [requests, kilobytes] = [
    runs.map((run) => run.requests),
    runs.map(({ bytes }) => Math.ceil(bytes / 1000)),
  ];
  return `${median(requests)} requests (most ${Math.max(...requests)}), ${median(kilobytes)} KB (most ${Math.max(...kilobytes)})`;
}

await inScratch(async (scratch) => {
  for (const set of ["crates-2019", "purescript"]) {
    const problems = resolverCorpus().flatMap((each) =>
      each.set === set && each.expect.solvable ? each.problem : [],
    );
    const registry = await emptyRegistry(mkdtempSync(join(scratch, "registry-")));
    await insertCogs(registry.data, problems.slice(0, 1).flatMap(rowsOf));
    meter.target = registry.url;
    const runs = {
      "plain routes": [] as Traffic[],
      "batch, empty home": [] as Traffic[],
      "batch, again": [] as Traffic[],
    };
    for (const problem of problems) {
      const folder = mkdtempSync(join(scratch, "app-"));
      runs["plain routes"].push(await lock(problem, mkdtempSync(join(scratch, "app-")), false));
      runs["batch, empty home"].push(await lock(problem, folder, true));
      runs["batch, again"].push(await lock(problem, folder, true));
    }
    say(`${set}, medians of ${problems.length} solvable roots`);
    for (const [label, traffic] of Object.entries(runs))
      say(`  ${label.padEnd(20)}${summary(traffic)}`);
  }
});
