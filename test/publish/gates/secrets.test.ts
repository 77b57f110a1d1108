import { generateKeyPairSync, randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { generateSigningKey } from "../../../lib/formats/signing/index.ts";
import { cog } from "../../support/command.ts";
import { gearsFolder, packed } from "../../support/packing.ts";
import { scratch, writeTree } from "../../support/scratch.ts";

const PEM = generateKeyPairSync("ed25519")
  .privateKey.export({ format: "pem", type: "pkcs8" })
  .toString();

test("pack names every secret, by name or content, and shows none", async () => {
  const [seed, token] = [randomBytes(32), `cog_${randomBytes(32).toString("hex")}`];
  const secrets = {
    ".env": "A=1",
    "deploy/.ENV.local": "A=1",
    "credentials.toml": "",
    "server.txt": PEM,
    "ssh.txt": PEM.replaceAll("PRIVATE", "OPENSSH PRIVATE").replaceAll("\n", "\r\n"),
    "account.json": JSON.stringify({ key: PEM }),
    "wide.txt": Buffer.from(`\uFEFF${PEM}`, "utf16le"),
    "vbc/backup.bin": seed,
    "far.txt": `${" ".repeat(256 * 1024 - 20)}${seed.toString("hex")}`,
    "ci.yml": `token: ${token}`,
  };
  const options = { cwd: gearsFolder(secrets), home: writeTree(scratch(), { signing_key: seed }) };

  const { stderr } = await cog(["pack"], options).fails(
    ...Object.keys(secrets).map((path) => `\`${path}\``),
  );

  for (const secret of [seed.toString("hex"), token, PEM.split("\n")[1]!])
    expect(stderr).not.toContain(secret);
  expect(existsSync(join(options.cwd, "target"))).toBe(false);
  const listed = await cog(["pack", "--list"], options).succeeds();
  expect(listed).toMatchObject({
    stdout: expect.stringContaining(".env\n"),
    stderr: expect.stringContaining("would refuse"),
  });
});

test("look-alikes ship, and so does a file that the manifest allows", async () => {
  const files = {
    "src/secrets/vault.vr": 'const HEADER: Text = "-----BEGIN PRIVATE KEY-----";',
    "README.md": "-----BEGIN PRIVATE KEY-----\n...\n-----END PRIVATE KEY-----\n",
    ".env.example": "A=",
    "tests/key.pem": PEM,
  };

  expect(
    await packed({ cwd: gearsFolder(files, 'allow-secrets = ["./tests/key.pem"]') }),
  ).toMatchObject(files);
});

test("every key in the home is a secret: retired, hidden by another, or about to be used", async () => {
  const places = [
    "signing_key",
    "signing.key",
    "signing_key.next",
    ...[1, 2].map(() => `old_keys/${generateSigningKey().publicKey}`),
  ];
  const seeds = places.map(() => randomBytes(32));
  const home = writeTree(scratch(), {
    ...Object.fromEntries(places.map((place, at) => [place, seeds[at]!])),
    [`old_keys/${generateSigningKey().publicKey}`]: "",
    "old_keys/notes/why.txt": "rotated",
  });
  const files = Object.fromEntries(seeds.map((seed, at) => [`${at}.txt`, seed.toString("hex")]));
  const env = { VERUM_SIGNING_KEY: randomBytes(32).toString("hex") };

  await cog(["pack"], { cwd: gearsFolder({ ...files, "plain.txt": "plain" }), home, env }).fails(
    "5 files would",
    ...Object.keys(files).map((path) => `\`${path}\` holds your signing key`),
  );
});
