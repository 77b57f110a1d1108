import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { gateway, wantingGears } from "../../support/gateway.ts";
import { GitRepository } from "../../support/git.ts";
import { aCog } from "../../support/manifests.ts";
import { project, projectOf } from "../../support/project.ts";
import { scratch } from "../../support/scratch.ts";

function sshKey() {
  const file = join(scratch(), "key");
  execFileSync("ssh-keygen", ["-q", "-t", "ed25519", "-N", "", "-f", file]);
  return {
    signing: ["-c", "gpg.format=ssh", "-c", `user.signingkey=${file}`],
    public: readFileSync(`${file}.pub`, "utf8").trim(),
  };
}

test("a git cog needs a signed commit at `required`, and a pinned key at `verified`", async () => {
  const [repository, key] = [new GitRepository(aCog("gears").tree()), sshKey()];
  const app = project().dependency("gears", { git: repository.url }).build();
  const rule = (level: string, ...flags: string[]) =>
    app.cog("trust", "add", `${repository.url}/*`, level, ...flags).succeeds();
  await app.cog("install").succeeds();

  await rule("required");
  await app.cog("install").fails("error[unsigned]");
  repository.git([...key.signing, "commit", "-S", "--allow-empty", "-m", "signed"]);
  await app.cog("update").succeeds();

  await rule("verified", "--key", sshKey().public);
  await app.cog("install").fails("error[unverified]");
  await rule("verified", "--key", key.public);
  await app.cog("install", "--offline").succeeds();

  const forged = repository.git(["cat-file", "commit", "HEAD"]).replace(/signed\s*$/, "forged\n");
  repository.git([
    "update-ref",
    "HEAD",
    repository.git(["hash-object", "-t", "commit", "-w", "--stdin"], forged).trim(),
  ]);
  await app.cog("update").fails("error[unsigned]");
  await rule("blocked");
  await app.cog("install").fails("error[blocked]");
});

test("a tag's OpenPGP signature counts, by the user's keyring", async () => {
  const [repository, keyring] = [new GitRepository(aCog("gears").tree()), scratch()];
  const gpg = (input: string, ...args: string[]) =>
    execFileSync("gpg", ["--homedir", keyring, "--batch", "--quiet", ...args], {
      input,
      encoding: "utf8",
      stdio: "pipe",
    });
  gpg("", "--passphrase", "", "--quick-generate-key", "test key", "ed25519");
  const fingerprint = /^fpr:+(\w+)/m.exec(gpg("", "--list-keys", "--with-colons"))![1]!;
  const tag = `object ${repository.head()}\ntype commit\ntag v1\ntagger test <test@example.com> 1 +0000\n\nv1\n`;
  const signed = tag + gpg(tag, "--armor", "--detach-sign");
  execFileSync("gpgconf", ["--homedir", keyring, "--kill", "all"]);
  repository.git(["update-ref", "refs/tags/v1", repository.git(["mktag"], signed).trim()]);
  const app = project().dependency("gears", { git: repository.url, tag: "v1" }).build();
  app.configure(`[trust]\n"*" = { level = "verified", keys = ["${fingerprint}"] }`);

  await app.cog("install").fails("error[unsigned]");
  await app.run(["install"], { env: { GNUPGHOME: keyring } }).succeeds();
});

test("an IPFS archive is judged by its own signature", async () => {
  const gears = projectOf(aCog("gears").tree());
  const { cid, car, signer } = await gears.cog("pack", "--car", "--json").json();
  const app = wantingGears(cid, await gateway(readFileSync(car)));

  await app.cog("trust", "add", "ipfs/*", "verified").succeeds();
  await app.cog("install").fails("error[unverified]", signer);
  expect(app.state().store).toEqual({});

  await app.cog("trust", "add", "ipfs/*", "verified", "--key", signer).succeeds();
  await app.cog("install").succeeds();
});
