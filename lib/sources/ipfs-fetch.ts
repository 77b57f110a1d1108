import { join } from "node:path";
import { Readable } from "node:stream";
import type { Context } from "./context.ts";
import { CogError, inContext } from "../base/errors/index.ts";
import { readBody } from "../base/http/index.ts";
import { LIMITS } from "../base/limits.ts";
import { isManifestName, parseManifest, requireCog } from "../formats/manifest/index.ts";
import type { Digest } from "../formats/signing/index.ts";
import type { Staging, StoreEntry, TreeFile } from "../store/index.ts";
import { byteSize, decodeText, excerpt } from "../base/text/index.ts";

/** The name of the cog that a CID holds. Nothing is kept. */
export function ipfsCogName(context: Context, cid: string): Promise<string> {
  return context.store.withStaging(
    async (staging) => (await fetchCog(context, staging, cid)).record.name,
  );
}

export async function fetchCog(
  context: Context,
  staging: Staging,
  cid: string,
): Promise<StoreEntry> {
  const { http, reporter, home, store } = context;
  if (context.offline) {
    throw new CogError("offline", `${excerpt(cid)} must be fetched, and the network is off`, {
      hint: "run the command once without `--offline` or `--frozen`",
    });
  }
  const { readGateways, withContent } = await import("./ipfs/index.ts");
  const gateways = readGateways(home.config.sections);
  const onFault = (fault: string): void => reporter.warn(`the gateway ${fault}`);
  reporter.status("Fetching", `${excerpt(cid)} from IPFS`);
  const progress = reporter.progress();
  const options = { http, gateways, onFault, progress, scratch: join(store.folder, "tmp") };
  try {
    return await withContent(cid, options, (content) => stageContent(content, staging));
  } catch (error) {
    throw inContext(
      error,
      `cannot get a cog from IPFS at ${excerpt(cid)}`,
      "the CID must name a `.cog` file or a cog's folder; check it with the cog's author",
    );
  } finally {
    progress.finish();
  }
}

/** Verifies and stages an archive or a folder. With `checksum`, it must be that one. */
export async function stageContent(
  content: Pick<TreeFile, "read"> | { readonly files: readonly TreeFile[] },
  staging: Staging,
  checksum?: Digest,
): Promise<StoreEntry> {
  if ("read" in content) return staging.addArchive(Readable.from(content.read()), checksum);
  const [file, twin] = content.files.filter(({ path }) => isManifestName(path));
  if (!file || twin)
    throw new CogError("not-a-cog", `the folder has ${twin ? "more than one" : "no"} verum.toml`);
  const limit = LIMITS.manifestBytes;
  if (file.size > limit)
    throw new CogError("too-large", `its ${file.path} is larger than ${byteSize(limit)}`);
  const { text } = decodeText(await readBody(Readable.from(file.read()), limit), file.path);
  // Other projects will use the entry, so its name comes from its files, not from a lock.
  const { cog } = requireCog(parseManifest(text, file.path), file.path);
  return staging.addTree(cog, content.files, checksum);
}
