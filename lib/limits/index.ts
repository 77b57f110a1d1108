// Every bound on outside input. `docs/limits.md` lists them for users.

const KIB = 1024;
const MIB = 1024 * KIB;

export const LIMITS = {
  archiveBytes: 256 * MIB,
  unpackedBytes: 512 * MIB,
  archiveFiles: 50_000,
  pathBytes: 512,
  fileNameBytes: 255,
  gzipHeaderBytes: KIB,
  tarHeaderBytes: 4 * KIB,
  tarPaddingBytes: 64 * KIB,
  manifestBytes: MIB,
  signatureBytes: 4 * KIB,
  lockBytes: 16 * MIB,
  configBytes: MIB,
  problemBytes: 64 * MIB,
  requestBytes: MIB,
  replyBytes: 64 * MIB,
  nameLength: 64,
  versionLength: 128,
  requirementLength: 1024,
  searchLength: 200,
  searchWords: 8,
  searchPageSize: 100,
  indexedWords: 200,
  indexedWordLength: 24,
  yankReasonLength: 500,
  historyEntries: 10_000,
  cidLength: 256,
  ipfsBytes: 576 * MIB,
  ipfsBlockBytes: 2 * MIB,
  ipfsInlineBytes: 128,
  ipfsNodes: 200_000,
  ipfsDepth: 64,
} as const;
