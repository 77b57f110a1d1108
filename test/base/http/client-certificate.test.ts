import { createPrivateKey, X509Certificate } from "node:crypto";
import type { ServerOptions } from "node:https";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readClientCertificate } from "../../../lib/base/http/client-certificate.ts";
import { GitRepository } from "../../support/git.ts";
import type { Handler } from "../../support/http.ts";
import { aCog } from "../../support/manifests.ts";
import { project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { scratch, writeTree } from "../../support/scratch.ts";
import { Authority } from "./certificates.ts";
import { ask, FAR_HOST, listen, passTo, serveGit, startProxy } from "./support.ts";

function demanding(
  authority: Authority,
  handler: Handler,
  host = "127.0.0.1",
  more?: ServerOptions,
) {
  const ca = authority.certificate.toString();
  return listen(handler, { ...more, ...authority.issue(host), ca, requestCert: true });
}

function filesOf(cert: string | Buffer, key?: string | Buffer) {
  const folder = writeTree(scratch(), { cert, key: key ?? "" });
  return { certFile: join(folder, "cert"), keyFile: key ? join(folder, "key") : undefined };
}

test("a registry and a git host that demand a certificate get the configured one", async () => {
  const authority = new Authority();
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const front = await demanding(authority, passTo(registry));
  const host = await demanding(authority, serveGit(new GitRepository(aCog("clock").tree())));
  const { cert, key } = authority.issue("alice");
  const appWith = (settings: string) => {
    const app = project(front)
      .dependency("gears", "1")
      .dependency("clock", { git: `${host.url}/`, branch: "trunk" })
      .build();
    writeTree(app.home, {
      "me.crt": cert,
      "me.key": key,
      "me.pem": `\ufeff${key}${cert}`.replaceAll("\n", "\r\n"),
    });
    app.configure(`[http]\ncainfo = '${authority.file}'\n${settings}`);
    return app;
  };

  const [doctor] = await Promise.all([
    appWith("client-cert = 'me.crt'").cog("doctor", "--offline").fails(),
    appWith("")
      .cog("search", "x")
      .fails("invalid-client-certificate", "wants a client certificate", "client-cert"),
    appWith("client-key = 'me.key'").cog("install").fails("needs `http.client-cert`"),
    appWith("client-cert = 'me.crt'\nclient-key = '~/me.key'").cog("install").succeeds(),
    appWith("client-cert = 'me.pem'").cog("install").succeeds(),
  ]);

  expect(doctor.stdout).toMatch(/problem.*client-cert.*holds no private key/);
});

test("the certificate passes through a tunnel, and a refusal names the setting", async () => {
  const authority = new Authority();
  const ok: Handler = (_, response) => response.end();
  const settingsOf = ({ cert, key } = authority.issue("alice")) => ({
    cainfo: authority.file,
    retries: 0,
    clientCertificate: filesOf(cert, key),
  });
  const env = { HTTPS_PROXY: (await startProxy(await demanding(authority, ok, FAR_HOST))).url };
  const older = await demanding(authority, ok, "127.0.0.1", { maxVersion: "TLSv1.2" });
  const hint = expect.stringContaining("`[http] client-cert`");

  expect(await ask({ url: `https://${FAR_HOST}` }, { ...settingsOf(), env })).toBe("200");
  await expect(ask(older, { cainfo: authority.file })).rejects.toMatchObject({
    code: "invalid-client-certificate",
    hint,
  });
  await expect(
    ask(await demanding(authority, ok), settingsOf(new Authority().issue("alice"))),
  ).rejects.toMatchObject({ hint });
});

test("a file that cannot be used is named with its fault, and the key is never shown", () => {
  const authority = new Authority();
  const { cert, key } = authority.issue("alice");
  const locked = (type: "pkcs8" | "sec1") =>
    createPrivateKey(key).export({ type, format: "pem", cipher: "aes-128-cbc", passphrase: "x" });
  const faults = [
    [{ certFile: join(scratch(), "gone"), keyFile: undefined }, /client-cert.*does not exist/],
    [filesOf(key), /client-cert.*holds no certificate/],
    [filesOf(cert.replace(/\n.{20}/, "\n"), key), /damaged certificate/],
    [filesOf(new X509Certificate(cert).raw, key), /is not PEM/],
    [filesOf(Buffer.from(`\ufeff${cert}${key}`, "utf16le")), /UTF-16/],
    [filesOf(cert, cert), /client-key.*holds no private key/],
    [filesOf(cert, key.replace(/\n.{20}/, "\n")), /damaged private key$/],
    [filesOf(cert, locked("pkcs8")), /is encrypted/],
    [filesOf(cert, locked("sec1")), /is encrypted/],
    [filesOf(cert, authority.issue("bob").key), /is not that of the first certificate/],
  ] as const;
  const warnings: string[] = [];
  const expired = authority.issue("alice", -1);

  for (const [files, fault] of faults) {
    const read = () => readClientCertificate(files, () => {});
    expect(read).toThrow(fault);
    expect(read).not.toThrow(key.split("\n")[2]);
  }
  readClientCertificate(filesOf(expired.cert, expired.key), (text) => warnings.push(text));
  expect(warnings).toEqual([expect.stringContaining("expired on")]);
});
