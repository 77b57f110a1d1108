// Peak memory of client and server while a large cog is published twice, installed and viewed. Linux only.
//   npm run bench:memory -- [SHAPE or FOLDER]...
// A folder's `.vr` files are published as they are. It fails if any peak reaches the bound.

import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { appendFileSync, cpSync, mkdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { removeTree } from "../lib/base/files/index.ts";
import { COG, homeEnv, inScratch, peakMemory, peakMemoryOf, say } from "./support/processes.ts";
import { emptyRegistry, manifestOf, writeFiles } from "./support/registry.ts";

const BOUND_MB = 250;
const MB = 1e6;
const COG_BYTES = 200 * MB;
const PAGES = ["1.0.0/api", "1.1.0/api", "1.1.0/changes"];

type Fill = (folder: string) => void;

const SHAPES: Readonly<Record<string, Fill>> = {
  "one-file": (folder) => {
    writeFiles(folder, { "src/lib.vr": "public fn load() {}\n" });
    for (let size = 0; size < COG_BYTES; size += MB)
      appendFileSync(join(folder, "weights.bin"), randomBytes(MB));
  },
  // Near the limits on files and on an API at once.
  "many-sources": sources(40_000),
  "large-sources": sources(50),
  "one-source": sources(1),
};

/** So many files that share the size, with a public function in each 2 kB. */
function sources(files: number): Fill {
  const body = (): string =>
    randomBytes(160)
      .toString("hex")
      .replace(/.{8}/g, (hex) => `    total = mix(total, items[at] + 0x${hex});\n`);
  return (folder) => {
    for (let file = 0; file < files; file++) {
      let text = "";
      for (let item = 0; text.length < COG_BYTES / files - 1000; item++)
        text += `public fn step_${file}_${item}(items: &List<Int>, at: Int) -> Int {\n${body()}}\n`;
      writeFiles(folder, { [`src/part${file % 200}/file${file}.vr`]: text });
    }
  };
}

function copyOf(original: string): Fill {
  const filter = (path: string): boolean => path.endsWith(".vr") || statSync(path).isDirectory();
  return (folder) => cpSync(original, join(folder, "src"), { recursive: true, filter });
}

/** The second release is the costly one: both sides compare its API with the first's. */
async function measure(fill: Fill, scratch: string): Promise<Record<string, number>> {
  const registry = await emptyRegistry(scratch);
  const [cog, app] = [join(scratch, "large"), join(scratch, "app")];
  const peak = (cwd: string, home: string, command: string): number =>
    peakMemory({
      command: [process.execPath, COG, command],
      cwd,
      env: { ...homeEnv(join(scratch, home)), VERUM_REGISTRY: registry.url },
    });
  const publish = (version: string): number => {
    writeFiles(cog, {
      "verum.toml": `[cog]\nname = "large"\nversion = "${version}"\n`,
      [`src/since_${version.replaceAll(".", "_")}.vr`]: "public fn added() {}\n",
    });
    return peak(cog, "publisher", "publish");
  };
  try {
    fill(cog);
    writeFiles(app, { "verum.toml": manifestOf("app", ["large"]) });
    const peaks = {
      publish: publish("1.0.0"),
      "next publish": publish("1.1.0"),
      install: peak(app, "user", "install"),
      server: peakMemoryOf(registry),
    };
    for (const page of PAGES) await view(`${registry.url}/cogs/large/${page}`);
    return { ...peaks, "with pages": peakMemoryOf(registry) };
  } finally {
    registry.process.kill();
    await once(registry.process, "exit");
  }
}

async function view(url: string): Promise<void> {
  const reply = await fetch(url);
  await reply.text();
  if (!reply.ok) throw new Error(`${url} answered ${reply.status}`);
}

const chosen = process.argv.slice(2);
await inScratch(async (scratch) => {
  const folder = join(scratch, "shape");
  for (const shape of chosen.length > 0 ? chosen : Object.keys(SHAPES)) {
    mkdirSync(folder);
    const peaks = Object.entries(await measure(SHAPES[shape] ?? copyOf(shape), folder));
    say(`${shape}: ${peaks.map(([step, peak]) => `${step} ${peak.toFixed(0)} MB`).join(", ")}`);
    if (peaks.some(([, peak]) => peak >= BOUND_MB)) process.exitCode = 1;
    removeTree(folder);
  }
});
