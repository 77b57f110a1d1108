import { join } from "node:path";
import { Readable } from "node:stream";
import type { Context } from "./context.ts";
import { CogError, inContext } from "../base/errors/index.ts";
import { readBody } from "../base/http/index.ts";
import type { Content } from "./ipfs/index.ts";
import { LIMITS } from "../base/limits.ts";
import {
  type CogManifest,
  isManifestName,
  parseManifest,
  requireCog,
} from "../formats/manifest/index.ts";
import type { ReleaseFacts } from "../formats/protocol/index.ts";
import type { Staging, StoreEntry, TreeFile } from "../store/index.ts";
import { byteSize, decodeText, excerpt } from "../base/text/index.ts";

/** An archive's needs are in its signed release; a folder's are in its manifest. */
export type IpfsCog = { readonly entry: StoreEntry } & (
  | { readonly release: ReleaseFacts }
  | { readonly manifest: CogManifest }
);

/** The name of the cog that a CID holds. Nothing is kept. */
export function ipfsCogName(context: Context, cid: string): Promise<string> {
  return context.store.withStaging(
    async (staging) => (await fetchCog(context, staging, cid)).entry.record.name,
  );
}

export async function fetchCog(context: Context, staging: Staging, cid: string): Promise<IpfsCog> {
  const { http, reporter, home, store } = context;
  if (context.offline) {
    throw new CogError("offline", `${excerpt(cid)} must be fetched, and the network is off`, {
      hint: "run the command once without `--offline` or `--frozen`",
    });
  }
  const { readGateways, withContent } = await import("./ipfs/index.ts");
  const gateways = readGateways(home.config.sections);
  const onFault = (fault: string): void => reporter.warn(`the gateway ${fault}`);
  const options = { http, gateways, onFault, scratch: join(store.folder, "tmp") };
  try {
    return await withContent(cid, options, (content) => stage(content, staging));
  } catch (error) {
    throw inContext(
      error,
      `cannot get a cog from IPFS at ${excerpt(cid)}`,
      "the CID must name a `.cog` file or a cog's folder; check it with the cog's author",
    );
  }
}

/** The manifest among a folder's files. */
export function manifestAmong<File extends { readonly path: string }>(
  files: readonly File[],
): File {
  const [found, twin] = files.filter(({ path }) => isManifestName(path));
  if (found && !twin) return found;
  throw new CogError("not-a-cog", `the folder has ${twin ? "more than one" : "no"} verum.toml`);
}

export function cogManifestOf(bytes: Uint8Array, file: string): CogManifest {
  return requireCog(parseManifest(decodeText(bytes, file).text, file), file);
}

async function stage(content: Content, staging: Staging): Promise<IpfsCog> {
  if (content.kind === "folder") {
    const manifest = await readFolderManifest(manifestAmong(content.files));
    return { entry: await staging.addTree(manifest.cog, content.files), manifest };
  }
  const entry = await staging.addArchive(Readable.from(content.read()));
  const { release } = entry.record;
  if (release === undefined) throw new Error("an archive was staged without its release");
  return { entry, release };
}

export async function readFolderManifest(file: TreeFile): Promise<CogManifest> {
  const limit = LIMITS.manifestBytes;
  if (file.size > limit)
    throw new CogError("too-large", `its ${file.path} is larger than ${byteSize(limit)}`);
  return cogManifestOf(await readBody(Readable.from(file.read()), limit), file.path);
}
