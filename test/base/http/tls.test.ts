import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { rootCertificates } from "node:tls";
import { expect, test } from "vitest";
import { trustedAuthorities } from "../../../lib/base/http/certificates.ts";
import { cog } from "../../support/command.ts";
import { Dag, gateway, wantingGears } from "../../support/gateway.ts";
import { GitRepository } from "../../support/git.ts";
import { aCog } from "../../support/manifests.ts";
import { project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { scratch, writeTree } from "../../support/scratch.ts";
import { Authority } from "./certificates.ts";
import { ask, FAR_HOST, listen, passTo, serveGit, startProxy } from "./support.ts";

test("each way to name a CA works, and adds to the others", async () => {
  const [ours, other] = [new Authority(), new Authority()];
  const front = await listen(passTo(await startRegistry()), ours.issue("127.0.0.1"));
  const search = (env: Record<string, string>, config = "") => {
    const home = writeTree(scratch(), { "config.toml": config, "ca.pem": readFileSync(ours.file) });
    return cog(["search", "x", "--registry", front.url], { env, home });
  };

  await search({}).fails("error[bad-certificate]", "cainfo", "SSL_CERT_FILE");
  await search({ NODE_EXTRA_CA_CERTS: ours.file }).succeeds();
  await search({ NODE_EXTRA_CA_CERTS: ours.file, SSL_CERT_FILE: other.file }).succeeds();
  await search({ SSL_CERT_FILE: ours.file }, `http.cainfo = '${other.file}'`).succeeds();
  const { stderr } = await search({ SSL_CERT_FILE: "gone" }, "http.cainfo = 'ca.pem'").succeeds();

  expect(stderr).toContain("SSL_CERT_FILE is ignored: gone does not exist");
});

test("a CA file is read as people save it, or its fault is named", async () => {
  const authority = new Authority();
  const { url } = await listen((_, response) => response.end(), authority.issue("127.0.0.1"));
  const pem = authority.certificate.toString();
  const trusting = (data: string | Buffer) =>
    ask({ url }, { cainfo: join(writeTree(scratch(), { ca: data }), "ca") });

  expect(await trusting(authority.certificate.raw)).toBe("200");
  expect(await trusting(Buffer.from(`\ufeff${pem.replaceAll("\n", "\r\n")}`, "utf16le"))).toBe(
    "200",
  );
  expect(await trusting(`\ufeff# Société\n${new Authority().certificate.toString()}${pem}`)).toBe(
    "200",
  );
  await expect(trusting("<html>")).rejects.toThrow("holds no certificate");
  await expect(trusting(pem.replace(/\n.{20}/, "\n"))).rejects.toThrow("damaged certificate");
  await expect(ask({ url }, { cainfo: join(scratch(), "gone") })).rejects.toThrow("does not exist");
});

test.each([
  ["is not signed by an authority", "cainfo", () => new Authority().issue("127.0.0.1")],
  ["has expired", "clock", (ours: Authority) => ours.issue("127.0.0.1", -1)],
  ["is for another host", "host name", (ours: Authority) => ours.issue(FAR_HOST)],
])("a certificate that %s gets one try and no request", async (problem, advice, issue) => {
  const ours = new Authority();
  const site = await listen((_, response) => response.end(), issue(ours));

  await expect(ask({ url: site.url }, { cainfo: ours.file })).rejects.toMatchObject({
    code: "bad-certificate",
    message: expect.stringContaining(problem),
    hint: expect.stringContaining(advice),
  });
  expect([site.sockets.length, site.requests.length]).toEqual([1, 0]);
});

test("https:// on a port without TLS is reported as such", async () => {
  const site = await listen((_, response) => response.end());

  await expect(ask({ url: site.url.replace("http", "https") })).rejects.toThrow("not speak TLS");
});

test("IPFS gateways are reached by the same proxy and CA", async () => {
  const authority = new Authority();
  const dag = new Dag();
  const cid = await dag.folder(aCog("gears").tree());
  const front = await listen(passTo(await gateway(dag.car())), authority.issue(FAR_HOST));
  const env = { HTTPS_PROXY: (await startProxy(front)).url };
  const app = wantingGears(cid, { url: `https://${FAR_HOST}` });

  await app.run(["install"], { env }).fails("not signed by an authority", "cainfo");
  await app.run(["install"], { env: { ...env, SSL_CERT_FILE: authority.file } }).succeeds();

  expect(app.links()).toEqual(["gears"]);
});

test("`cainfo` keeps the authorities of Node, the system and SSL_CERT_DIR", async () => {
  const [ours, other] = [new Authority(), new Authority()];
  const { url } = await listen((_, response) => response.end(), other.issue("127.0.0.1"));
  const folder = writeTree(scratch(), {
    "1a2b3c4d.0": other.certificate.toString(),
    "java/cacerts": "",
    README: "no certificate",
  });
  const env = { SSL_CERT_DIR: [join(folder, "gone"), folder].join(delimiter) };
  const warnings: string[] = [];

  expect(await ask({ url }, { env, cainfo: ours.file }, warnings)).toBe("200");
  expect(await ask({ url }, { env })).toBe("200");

  expect(warnings).toEqual([expect.stringMatching(/SSL_CERT_DIR is ignored: .*gone does not/)]);
  const system = "/etc/ssl/certs/ca-certificates.crt";
  const usual = [...rootCertificates, existsSync(system) ? readFileSync(system, "utf8") : ""];
  const bodies = (pems: string[]) =>
    pems
      .join("")
      .replace(/\s/g, "")
      .match(/[\w+/=]{100,}/g)!;
  const trusted = new Set(bodies(trustedAuthorities({ env: {}, cainfo: ours.file }, () => {})));
  expect(bodies(usual).filter((body) => !trusted.has(body))).toEqual([]);
});

test.each(["cainfo", "SSL_CERT_FILE", "SSL_CERT_DIR"])(
  "git trusts the CA in %s, beside the one in its own settings",
  async (setting) => {
    const [ours, gits] = [new Authority(), new Authority()];
    const host = async (name: string, authority: Authority) => {
      const repository = new GitRepository(aCog(name).tree());
      const site = await listen(serveGit(repository), authority.issue("127.0.0.1"));
      return { git: `${site.url}/`, branch: "trunk" };
    };
    const clock = await host("clock", gits);
    const app = project()
      .dependency("gears", await host("gears", ours))
      .dependency("clock", clock)
      .build();
    writeTree(app.home, {
      ".gitconfig": `[http "${clock.git}"]\nsslCAInfo = ~/git.pem\n`,
      "git.pem": readFileSync(gits.file),
    });

    await app.cog("install").fails(/certificate/i);
    const folder = writeTree(scratch(), { "ca.pem": readFileSync(ours.file) });
    if (setting === "cainfo") app.configure(`[http]\ncainfo = '${ours.file}'`);
    const env = { [setting]: setting === "SSL_CERT_DIR" ? folder : ours.file };
    await app.run(["install"], { env }).succeeds();

    expect(app.links()).toEqual(["clock", "gears"]);
  },
);
