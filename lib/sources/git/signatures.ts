import { devNull } from "node:os";
import { LIMITS } from "../../base/limits.ts";
import type { Git } from "./run.ts";

// With no list of allowed signers, git has an SSH signature checked and then names its key.
const SSH_SIGNER = /^Good "git" signature with \S+ key (SHA256:\S+)$/m;
const PGP_SIGNER = /^\[GNUPG:\] VALIDSIG ([0-9A-F]{40}) .* ([0-9A-F]{40})$/m;
// GnuPG calls a signature valid even if its key is revoked or expired, but not good.
const PGP_GOOD = /^\[GNUPG:\] GOODSIG /m;

/** Fingerprints of the keys whose valid signatures are on `commit`, or on a tag of it. */
export async function signersOf(git: Git, commit: string): Promise<string[]> {
  const signers = await signerOf(git, "verify-commit", commit);
  for (const tag of await tagsOf(git, commit))
    signers.push(...(await signerOf(git, "verify-tag", tag)));
  return signers;
}

/** The ids of the tag objects that name `commit`. */
export async function tagsOf(git: Git, commit: string): Promise<string[]> {
  const refs = await git.lines(["for-each-ref", "--format=%(*objectname) %(objectname)"]);
  const tags = new Set(
    refs
      .filter((line) => line.startsWith(`${commit} `))
      .map((line) => line.slice(commit.length + 1)),
  );
  return [...tags].slice(0, LIMITS.gitSignedTags);
}

async function signerOf(git: Git, command: string, object: string): Promise<string[]> {
  const { stderr } = await git.attempt([
    "-c",
    `gpg.ssh.allowedSignersFile=${devNull}`,
    command,
    "--raw",
    object,
  ]);
  if (!stderr.includes("[GNUPG:]")) return SSH_SIGNER.exec(stderr)?.slice(1) ?? [];
  const fingerprints = PGP_GOOD.test(stderr) ? PGP_SIGNER.exec(stderr)?.slice(1) : undefined;
  return fingerprints?.map((fingerprint) => fingerprint.toLowerCase()) ?? [];
}
