/** Git LFS takes no larger file for a pointer. */
export const LFS_POINTER_BYTES = 1024;

const POINTER =
  /^version https?:\/\/(?:git-lfs\.github\.com\/spec\/v1|hawser\.github\.com\/spec\/v1|git-media\.io\/v\/2)\r?\n(?:.+\r?\n)*?oid \w+:/;

/** Whether `bytes` are the few lines that Git LFS commits in place of a file. */
export function isLfsPointer(bytes: Buffer): boolean {
  return bytes.length < LFS_POINTER_BYTES && POINTER.test(bytes.toString("latin1"));
}
