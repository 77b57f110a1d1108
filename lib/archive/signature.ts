// The `SIGNATURE` file, and the digest and text that it signs.

import { CogError } from "../base/errors/index.ts";
import {
  type Digest,
  digestOf,
  type SigningKey,
  verifySignature,
} from "../formats/signing/index.ts";
import { excerpt } from "../base/text/index.ts";
import { OWN_FILES } from "./model.ts";
import { sortedByPath } from "./paths.ts";

const FORMAT = 1;
const ALGORITHM = "ed25519";
const TEXT_FIELDS = ["algorithm", "name", "version", "content", "key", "signature"] as const;

type SignatureFile = Readonly<Record<(typeof TEXT_FIELDS)[number], string>>;

interface Claim {
  readonly name: string;
  readonly version: string;
  readonly content: Digest;
}

/** The digest of what `sha256sum` prints for the files, in path order. Leave `SIGNATURE` out. */
export function contentDigest(
  files: readonly { readonly path: string; readonly sha256: string }[],
): Digest {
  const lines = sortedByPath(files).map(({ path, sha256 }) => `${sha256}  ${path}\n`);
  return digestOf(lines.join(""));
}

export function signatureFile(claim: Claim, key: SigningKey): string {
  const { name, version, content } = claim;
  const signature = key.sign(signedText(claim));
  const signed = { name, version, content, key: key.publicKey, signature };
  return `${JSON.stringify({ format: FORMAT, algorithm: ALGORITHM, ...signed })}\n`;
}

/** Checks that `bytes` sign exactly `claim`, and returns the signer's key. */
export function checkSignature(bytes: Buffer | undefined, claim: Claim): string {
  if (bytes === undefined) {
    throw new CogError("missing-signature", `the archive has no ${OWN_FILES.signature} file`, {
      hint: "its publisher can make a signed archive with `cog pack`",
    });
  }
  const file = parseSignatureFile(bytes);
  if (file.name !== claim.name || file.version !== claim.version) {
    const signed = excerpt(`${file.name} ${file.version}`);
    throw badSignature(`it is for ${signed}, but the manifest says ${claim.name} ${claim.version}`);
  }
  if (file.content !== claim.content)
    throw badSignature("the files are not those that were signed");
  if (!verifySignature(file.key, signedText(claim), file.signature))
    throw badSignature(`the key ${file.key} did not make it`);
  return file.key;
}

function signedText({ name, version, content }: Claim): string {
  return `cog-signature-v1\n${name}\n${version}\n${content}\n`;
}

function parseSignatureFile(bytes: Buffer): SignatureFile {
  let fields: Record<string, unknown>;
  try {
    fields = { ...(JSON.parse(bytes.toString()) as object) };
  } catch {
    throw badSignature(`${OWN_FILES.signature} is not JSON`);
  }
  const { format, ...texts } = fields;
  if (typeof format === "number" && format > FORMAT)
    throw badSignature(`it has format ${format}, and this cog reads ${FORMAT}`, "upgrade cog");
  const isComplete =
    format === FORMAT && TEXT_FIELDS.every((field) => typeof texts[field] === "string");
  // An extra field is not signed, so anyone could have added it.
  if (!isComplete || Object.keys(texts).length > TEXT_FIELDS.length)
    throw badSignature(`its fields must be exactly format, ${TEXT_FIELDS.join(", ")}`);
  if (texts.algorithm !== ALGORITHM) throw badSignature(`its algorithm is not ${ALGORITHM}`);
  return texts as SignatureFile;
}

function badSignature(
  cause: string,
  hint: string = "do not use this archive: it may have been changed since `cog pack` made it",
): CogError {
  return new CogError("bad-signature", "the archive's signature is not valid", {
    causes: [cause],
    hint,
  });
}
