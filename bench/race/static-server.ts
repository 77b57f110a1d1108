// Serves the graph from memory as an npm registry and as a Cargo sparse index.

import { hash } from "node:crypto";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { type Package, seededGraph, VERSION } from "../support/graph.ts";
import { say } from "../support/processes.ts";
import { manifestOf } from "../support/registry.ts";
import { tarball } from "../support/tarball.ts";

/** A reply that holds addresses is made for each host that asks, once. */
const routes = new Map<string, (origin: string) => Buffer | string>();
const replies = new Map<string, Buffer>();

function addNpm(cog: Package): void {
  const { name } = cog;
  const manifest = {
    name,
    version: VERSION,
    dependencies: Object.fromEntries(cog.dependencies.map((other) => [other, `^${VERSION}`])),
  };
  const archive = tarball("package", { "package.json": JSON.stringify(manifest), ...cog.files() });
  const path = `/${name}/-/${name}-${VERSION}.tgz`;
  const integrity = `sha512-${hash("sha512", archive, "base64")}`;
  const time = "2020-01-01T00:00:00.000Z";
  routes.set(path, () => archive);
  routes.set(`/${name}`, (origin) => {
    const versions = { [VERSION]: { ...manifest, dist: { tarball: origin + path, integrity } } };
    return JSON.stringify({
      name,
      "dist-tags": { latest: VERSION },
      versions,
      modified: time,
      time: { modified: time, [VERSION]: time },
    });
  });
}

function addCargo(cog: Package): void {
  const { name } = cog;
  const manifest = `${manifestOf(name, cog.dependencies, "package")}\n[lib]\npath = "src/lib.vr"\n`;
  const archive = tarball(`${name}-${VERSION}`, { "Cargo.toml": manifest, ...cog.files() });
  const deps = cog.dependencies.map((other) => ({
    name: other,
    req: `^${VERSION}`,
    features: [],
    optional: false,
    default_features: true,
    kind: "normal",
  }));
  const entry = {
    name,
    vers: VERSION,
    deps,
    cksum: hash("sha256", archive, "hex"),
    features: {},
    yanked: false,
  };
  routes.set(`/crates/${name}/${VERSION}/download`, () => archive);
  routes.set(
    `/index/${name.slice(0, 2)}/${name.slice(2, 4)}/${name}`,
    () => `${JSON.stringify(entry)}\n`,
  );
}

for (const cog of seededGraph(Number(process.argv[2])).packages) {
  addNpm(cog);
  addCargo(cog);
}
routes.set("/index/config.json", (origin) => JSON.stringify({ dl: `${origin}/crates` }));

const server = createServer(({ url = "", headers: { host } }, response) => {
  const route = routes.get(url);
  if (route === undefined) return response.writeHead(404).end();
  const body = replies.get(host + url) ?? Buffer.from(route(`http://${host}`));
  replies.set(host + url, body);
  const type = /\.tgz$|download$/.test(url) ? "application/octet-stream" : "application/json";
  return response.writeHead(200, { "content-type": type, "content-length": body.length }).end(body);
});
server.listen(0, "127.0.0.1", 1024, () =>
  say(`http://127.0.0.1:${(server.address() as AddressInfo).port}`),
);
