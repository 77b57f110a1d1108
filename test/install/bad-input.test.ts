import { describe, expect, test } from "vitest";
import { cogSubject } from "../../lib/formats/history/index.ts";
import { digestOf, generateSigningKey } from "../../lib/formats/signing/index.ts";
import { BAD_ARCHIVES, buildArchive, TEST_KEY } from "../support/archives.ts";
import { front, serveHttp } from "../support/http.ts";
import { type App, project, projectOf } from "../support/project.ts";
import { firstEntry, startRegistry } from "../support/registry.ts";

async function refuses(app: App, args: string[], ...expected: (string | RegExp)[]) {
  const before = app.state();
  await app.cog(...args).fails(...expected);
  expect(app.state()).toEqual(before);
}

/** A registry that lists `archive` as gears 1.0.0, with a true checksum, as no real one would. */
function hosting(archive: Buffer) {
  const release = {
    version: "1.0.0",
    checksum: digestOf(archive),
    size: archive.length,
    content: digestOf(""),
    signer: TEST_KEY.publicKey,
  };
  const versions = [
    {
      ...release,
      verification: "none",
      dependencies: [],
      features: {},
      time: "2026-01-01T00:00:00Z",
      yanked: false,
    },
  ];
  const index = {
    format: 1,
    name: "gears",
    versions,
    history: [firstEntry(cogSubject("gears"), "maker", TEST_KEY)],
  };
  return serveHttp(({ url, method }, response) => {
    if (method !== "GET") response.writeHead(404).end();
    else response.end(url!.startsWith("/v1/index/") ? JSON.stringify(index) : archive);
  });
}

test.each(Object.entries(BAD_ARCHIVES))(
  "an archive with %s is not installed",
  async (_fault, bad) => {
    const app = project(await hosting(bad.build())).build();

    await refuses(
      app,
      ["add", "gears"],
      `error[${bad.code}]: cannot install \`gears 1.0.0\``,
      bad.says,
    );
  },
);

test("another cog's valid archive is not installed in a cog's place", async () => {
  const app = project(await hosting(buildArchive({ name: "clock" }))).build();

  await refuses(app, ["add", "gears"], "error[index-mismatch]", "disagree on its name");
});

describe("behind a mirror that lies", () => {
  async function setUp() {
    const registry = await startRegistry();
    await registry.package("oil").publish();
    await registry.package("gears").dependency("oil", "1").feature("fast").publish();
    const mirror = await front(registry);
    const changeIndex = (change: (index: ReturnType<typeof JSON.parse>) => unknown) => {
      mirror.tamper = (path, body) => {
        if (path !== "/v1/index/gears") return body;
        const index = JSON.parse(body.toString());
        change(index);
        return JSON.stringify(index);
      };
    };
    return { registry, mirror, changeIndex, app: project(mirror).dependency("gears", "1").build() };
  }

  test("a changed byte in one archive keeps the good one out of the store too", async () => {
    const { mirror, app } = await setUp();
    await app.cog("lock").succeeds();
    const blob = app.lock().gears!.checksum!.slice(7);
    mirror.tamper = (path, body) => (path.endsWith(blob) ? body.fill(body[60]! ^ 1, 60, 61) : body);

    await refuses(app, ["install"], "error[checksum-mismatch]", "gears 1.0.0");
  });

  test.each([
    ["dependencies", []],
    ["features", {}],
    ["verification", "certified"],
    ["version", "1.9.0"],
  ])(
    "an index that misstates the %s is found out, with a cold store or a warm one",
    async (fact, value) => {
      const { changeIndex, app } = await setUp();
      const warm = app.checkout();
      await warm.cog("install").succeeds();
      changeIndex((index) => (index.versions[0][fact] = value));

      for (const victim of [app, app.checkout({ home: warm.home })]) {
        await refuses(victim, ["install"], "error[index-mismatch]", `disagree on its ${fact}`);
      }
    },
  );

  test("a signer that the key history does not name is refused", async () => {
    const { changeIndex, app } = await setUp();
    changeIndex(
      (index) => (index.history = [firstEntry(cogSubject("gears"), "maker", generateSigningKey())]),
    );

    await refuses(app, ["install"], "error[unknown-signer]", "not in the cog's key history");
  });

  test("a key slipped into the key history breaks its signature", async () => {
    const { changeIndex, app } = await setUp();
    changeIndex((index) => index.history[0].keys.push(generateSigningKey().publicKey));

    await refuses(app, ["install"], "error[invalid-history]", "wrong signature");
  });

  test("a checksum that differs from the lock's is an error, never a rewrite", async () => {
    const { changeIndex, app } = await setUp();
    await app.cog("lock").succeeds();
    changeIndex((index) => (index.versions[0].checksum = digestOf("other bytes")));

    await refuses(
      app,
      ["install"],
      "error[checksum-mismatch]",
      `the lock has ${app.lock().gears!.checksum}`,
    );
  });

  test("a locked version that is no longer listed is not replaced in silence", async () => {
    const { registry, changeIndex, app } = await setUp();
    await app.cog("lock").succeeds();
    await registry.package("gears", "1.0.1").file("src/lib.vr", "").feature("fast").publish();
    changeIndex((index) => index.versions.shift());

    await refuses(app, ["install"], "error[locked-version-gone]", "cog update gears");
  });

  test("a lock that gives a cog the checksum of another in the store is refused", async () => {
    const { app } = await setUp();
    await app.cog("install").succeeds();
    const { gears, oil } = app.lock();
    for (const fact of ["checksum", "content"]) app.edit("Verum.lock", gears![fact]!, oil![fact]!);

    await refuses(
      app,
      ["install"],
      "error[checksum-mismatch]",
      "the checksum of `gears 1.0.0` differs",
    );
  });
});

test("an unknown cog gets a near name", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();

  await refuses(
    project(registry).build(),
    ["add", "gaers"],
    "error[unknown-cog]",
    "did you mean `gears`?",
  );
  await refuses(
    project(registry).dependency("gear", "1").build(),
    ["install"],
    "no cog named `gear`",
    "did you mean `gears`?",
  );
});

test("a registry that is down is named", async () => {
  await refuses(
    project().build(),
    ["add", "gears"],
    "cannot reach the registry at http://127.0.0.1:1",
    "refused",
  );
});

test.each([200, 403, 404])("an HTML page with status %i is called one", async (status) => {
  const site = await serveHttp((_request, response) =>
    response
      .writeHead(status, { "content-type": "text/html" })
      .end("<!doctype html><h1>Sign in</h1>"),
  );

  await refuses(project(site).dependency("gears", "1").build(), ["install"], "HTML page", site.url);
});

test("a registry's words reach the terminal as text", async () => {
  const error = { code: "refused", message: "no\u001b[2J\nerror[forged]: yes" };
  const site = await serveHttp((_request, response) =>
    response.writeHead(403).end(JSON.stringify({ error })),
  );

  const { stderr } = await project(site)
    .build()
    .cog("add", "gears")
    .fails("error[refused]: no\\u001b[2J error[forged]");

  expect(stderr).not.toContain("\u001b");
});

const HEAD = '[cog]\nname = "app"\nversion = "0.1.0"\n';

test.each(
  [
    [`${HEAD}[dependencies\n`, /verum\.toml:4:\d+: /],
    ['[cog]\nname = "app"\n', "verum.toml:1:2: `cog` has no `version`"],
    ['[cog]\nname = "my app"\nversion = "0.1.0"\n', "verum.toml:2:1: `my app` is not a valid name"],
    ['[cog]\nname = "app"\nversion = "1.0"\n', "verum.toml:3:1: `1.0` is not a valid version"],
    [`${HEAD}license\u00a0= "MIT"\n`, "no-break space"],
    ["[dependencies]\n", "there is no `[cog]` section"],
    [
      `${HEAD}[dependencies]\ngears = 1.4\n`,
      "verum.toml:5:1: `dependencies.gears` must be a string",
    ],
    [`${HEAD}[dependencies]\ngears = "latest"\n`, /verum\.toml:5:1: .*latest/],
    [
      `${HEAD}[dependencies]\ngears = { verison = "1" }\n`,
      /:5:11: unknown key `verison`[^]*did you mean `version`/,
    ],
    [
      `${HEAD}[dependencies.gears]\nversion = "1"\ndefault_feature = false\n`,
      /:6:1: unknown key `default_feature`/,
    ],
    [`${HEAD}[dependencies]\ngears = { path = "a", git = "b" }\n`, "has both `path` and `git`"],
    [`${HEAD}[dependencies]\na_b = "1"\nA-b = "1"\n`, "`A-b` is already listed, as `a_b`"],
    [`${HEAD}[dependancies]\ngears = "1"\n`, "did you mean `[dependencies]`?"],
    [`${HEAD}[features]\nfast = ["dep:simd"]\n`, "`dep:simd` names no feature or dependency"],
    [
      Buffer.from(`${HEAD}description = "caf\xe9"\n`, "latin1"),
      "verum.toml:4: this line is not valid UTF-8",
    ],
    [`${HEAD}#${"x".repeat(1 << 20)}`, "larger than the limit of 1 MiB"],
  ].map(([manifest, says]) => ({
    manifest: manifest as string | Buffer,
    says: says as string | RegExp,
  })),
)("a broken manifest is explained: $says", async ({ manifest, says }) => {
  await refuses(projectOf({ "verum.toml": manifest }), ["install"], says);
});

test("an empty registry address in config.toml is an error, not the default registry", async () => {
  const app = project().build();
  app.configure('[registry]\nindex = ""');

  await refuses(app, ["install"], "config.toml:3:1", "is not a registry's address");
});
