import { createHash } from "node:crypto";
import { CogError } from "../base/errors/index.ts";
import { LIMITS } from "../base/limits.ts";
import { type CogManifest, parseManifest, requireCog } from "../formats/manifest/index.ts";
import { type Digest, digestOf, toDigest } from "../formats/signing/index.ts";
import { byteSize, decodeText } from "../base/text/index.ts";
import { Contents } from "./contents.ts";
import { invalidArchive, tooLarge } from "./errors.ts";
import { Gunzip, gunzipSmall } from "./gzip.ts";
import { OWN_FILES, type VerifiedArchive, type VerifyOptions } from "./model.ts";
import { quoted } from "./paths.ts";
import { checkSignature, contentDigest } from "./signature.ts";
import { TarReader } from "./tar-reader.ts";

type Identity = Pick<VerifiedArchive, "checksum" | "size">;

const SLICE_BYTES = 1024 * 1024;

/**
 * The one validator. If it throws, the sink has been aborted. A stream is read in constant memory,
 * and abandoned at the first error unless there is a checksum to compare.
 */
export async function verifyArchive(
  input: Uint8Array | AsyncIterable<Uint8Array>,
  { checksum, sink }: VerifyOptions = {},
): Promise<VerifiedArchive> {
  try {
    const contents = new Contents(sink);
    const tar = new TarReader(contents);
    const identity =
      input instanceof Uint8Array
        ? await readBytes(Buffer.from(input.buffer, input.byteOffset, input.length), tar, checksum)
        : await readStream(input, tar, checksum);
    tar.finish();
    return { ...identity, ...checkContents(contents) };
  } catch (error) {
    sink?.abort();
    throw error;
  }
}

async function readBytes(
  bytes: Buffer,
  tar: TarReader,
  expected: Digest | undefined,
): Promise<Identity> {
  const checksum = digestOf(bytes);
  checkChecksum(checksum, expected);
  checkSize(bytes.length);
  const unpacked = gunzipSmall(bytes);
  if (unpacked === undefined) return readStream(slices(bytes), tar);
  tar.feed(unpacked);
  return { checksum, size: bytes.length };
}

function* slices(bytes: Buffer): Iterable<Buffer> {
  for (let at = 0; at < bytes.length; at += SLICE_BYTES) yield bytes.subarray(at, at + SLICE_BYTES);
}

async function readStream(
  input: Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
  tar: TarReader,
  expected?: Digest,
): Promise<Identity> {
  const hash = createHash("sha256");
  const gunzip = new Gunzip((chunk) => tar.feed(chunk));
  const faults: unknown[] = [];
  let size = 0;
  try {
    for await (const chunk of input) {
      checkSize((size += chunk.length));
      hash.update(chunk);
      if (faults.length === 0) await gunzip.write(chunk).catch((error) => faults.push(error));
      if (faults.length > 0 && expected === undefined) break;
    }
    const checksum = toDigest(hash.digest("hex"));
    checkChecksum(checksum, expected);
    if (faults.length > 0) throw faults[0];
    await gunzip.finish();
    return { checksum, size };
  } finally {
    gunzip.destroy();
  }
}

function checkSize(bytes: number): void {
  if (bytes > LIMITS.archiveBytes)
    throw tooLarge(`is larger than the limit of ${byteSize(LIMITS.archiveBytes)}`);
}

function checkChecksum(actual: Digest, expected: Digest | undefined): void {
  if (expected === undefined || actual === expected) return;
  throw new CogError("checksum-mismatch", "the archive does not have the expected checksum", {
    causes: [`expected ${expected}`, `received ${actual}`],
    hint: "try again; if it stays so, the archive was damaged or replaced at its source",
  });
}

function checkContents({ files, own }: Contents): Omit<VerifiedArchive, keyof Identity> {
  const { manifest, manifestText } = readOwnManifest(own);
  const { name, version } = manifest.cog;
  const content = contentDigest(files.filter(({ path }) => path !== OWN_FILES.signature));
  const signer = checkSignature(own.get(OWN_FILES.signature), { name, version, content });
  return { manifest, manifestText, content, signer, files };
}

function readOwnManifest(own: ReadonlyMap<string, Buffer>): {
  manifest: CogManifest;
  manifestText: string;
} {
  const { manifest: name, compilerManifest: twinName } = OWN_FILES;
  const [bytes, twin] = [own.get(name), own.get(twinName)];
  if (bytes === undefined || twin === undefined)
    throw invalidArchive(`it has no ${bytes ? twinName : name}`);
  if (!bytes.equals(twin)) throw invalidArchive(`its ${name} and ${twinName} differ`);
  try {
    const { text } = decodeText(bytes, name);
    const manifest = requireCog(parseManifest(text, name), name);
    // Neither the compiler nor an earlier cog could read an `ffi` dependency, so `pack` leaves those out.
    const [library] = manifest.systemLibraries;
    if (library === undefined) return { manifest, manifestText: text };
    throw new CogError("invalid-manifest", `the dependency ${quoted(library)} has the key \`ffi\``);
  } catch (error) {
    throw error instanceof CogError ? invalidArchive(error.message, ...error.causes) : error;
  }
}
