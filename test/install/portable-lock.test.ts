// The lock is the same on every machine, and one source has one entry however it is spelt.

import { symlinkSync } from "node:fs";
import { join, relative } from "node:path";
import { expect, test } from "vitest";
import { originKey, parseOrigin } from "../../lib/formats/origin.ts";
import { workspaceOf } from "../project/workspace/workspace.ts";
import { GitRepository } from "../support/git.ts";
import { aCog } from "../support/manifests.ts";
import { project, projectOf } from "../support/project.ts";
import { scratch, writeTree } from "../support/scratch.ts";

/** A workspace whose `shared` and member `web` are links to a new place, `depth` folders down. */
function linkedElsewhere(depth: string) {
  const far = writeTree(join(scratch(), depth), {
    ...aCog("shared").dependency("util", { path: "../util" }).tree("shared"),
    ...aCog("util").tree("util"),
    ...aCog("web").dependency("theme", { path: "../theme" }).tree("web"),
    ...aCog("theme").tree("theme"),
  });
  const app = projectOf(workspaceOf([aCog("api").dependency("shared", { path: "../../shared/" })]));
  symlinkSync(join(far, "shared"), join(app.folder, "shared"));
  symlinkSync(join(far, "web"), join(app.folder, "cogs/web"));
  return { app, far };
}

test("a path through a link is locked as it is written", async () => {
  const [here, there] = [linkedElsewhere("a"), linkedElsewhere("b/c")];

  await here.app.cog("install").succeeds();

  const sources = Object.values(here.app.lock()).map(({ source }) => source);
  expect(sources).toEqual(["path+shared", "path+cogs/theme", "path+util"]);
  there.app.write({ "Verum.lock": here.app.read("Verum.lock") });
  await there.app.cog("install", "--locked").succeeds();
  await there.app.cog("verify").succeeds();
  expect(there.app.read("target/cogs/util/src/lib.vr")).toContain("util 1.0.0");
});

test("a lock with resolved links passes --locked, and an install respells it", async () => {
  const { app, far } = linkedElsewhere("a");
  await app.cog("lock").succeeds();
  const portable = app.read("Verum.lock");
  const resolved = relative(app.folder, join(far, "shared"));
  app.write({ "Verum.lock": portable.replace(/(path\+|path = ")shared/g, `$1${resolved}`) });

  await app.cog("install", "--locked").succeeds();
  await app.cog("verify").succeeds();
  await app.cog("install").succeeds();

  expect(app.read("Verum.lock")).toBe(portable);
});

test("an absolute path locks alike wherever the checkout is, and a real move names both places", async () => {
  const far = writeTree(scratch(), aCog("shared").tree());
  const tree = aCog("app").dependency("shared", { path: far });
  const app = projectOf({
    ...tree.tree(),
    ...tree.tree("deep/er"),
    ...aCog("shared").tree("copy"),
  });
  await app.cog("lock").succeeds();
  app.write({ "deep/er/Verum.lock": app.read("Verum.lock") });

  for (const command of [["install", "--locked"], ["install"], ["verify"]])
    await app.run(command, { cwd: "deep/er" }).succeeds();

  expect(app.read("deep/er/Verum.lock")).toBe(app.read("Verum.lock"));
  app.edit("verum.toml", far, "copy");
  await app.cog("install", "--locked").fails(/would move from path\+\.\.\/\S+ to path\+copy/);
});

test("two spellings of a repository or a folder give one entry, whose spelling stays", async () => {
  const repository = new GitRepository(aCog("gears").tree());
  const members = [
    aCog("api")
      .dependency("gears", { git: repository.url })
      .dependency("kit", { path: "../../kit" }),
    aCog("web")
      .dependency("gears", { git: `${repository.folder}/` })
      .dependency("kit", { path: "link" }),
  ];
  const app = projectOf({ ...workspaceOf(members), ...aCog("kit").tree("kit") });
  symlinkSync("../../kit", join(app.folder, "cogs/web/link"));

  await app.cog("install").succeeds();

  expect(app.lock().kit!.source).toBe("path+kit");
  const lock = app.read("Verum.lock");
  app.edit("cogs/api/verum.toml", repository.url, `${repository.url}/.git`);
  await app.cog("install").succeeds();
  expect(app.read("Verum.lock")).toBe(lock);
});

test.each([
  [7, 40],
  [40, 7],
  [9, 12],
])("a `rev` of %i digits and a dependency's of %i are one source", async (ours, theirs) => {
  const gears = new GitRepository(aCog("gears").tree());
  const at = (digits: number) => ({ git: gears.url, rev: gears.head().slice(0, digits) });
  const clock = new GitRepository(aCog("clock").dependency("gears", at(theirs)).tree());
  const app = project()
    .dependency("gears", at(ours))
    .dependency("clock", { git: clock.url })
    .build();

  await app.cog("install").succeeds();

  expect(app.lock().gears!.source).toBe(`git+${gears.url}?rev=${at(ours).rev}#${gears.head()}`);
  const lock = app.read("Verum.lock");
  app.edit("verum.toml", at(ours).rev, at(20).rev.toUpperCase());
  await app.cog("install", "--locked", "--offline").succeeds();
  await app.cog("update").succeeds();
  expect(app.read("Verum.lock")).toBe(lock);
  const theirRev = at(theirs).rev;
  app.edit("verum.toml", at(20).rev.toUpperCase(), gears.commit(aCog("gears", "2.0.0").tree()));
  await app.cog("install").fails("error[two-sources]", `asked for by \`clock\` (as ${theirRev})`);
});

test("a longer `rev` that only starts alike is another source, with a lock or without", async () => {
  const gears = new GitRepository(aCog("gears").tree());
  const short = gears.head().slice(0, 7);
  const other = short + "0".repeat(33);
  const clock = new GitRepository(
    aCog("clock").dependency("gears", { git: gears.url, rev: other }).tree(),
  );
  const alone = () => project().dependency("gears", { git: gears.url, rev: short });

  await alone()
    .dependency("clock", { git: clock.url })
    .build()
    .cog("install")
    .fails("error[two-sources]", `leads to ${gears.head()}`, `\`clock\` asks for ${other}`);

  const app = alone().build();
  await app.cog("install").succeeds();
  app.edit("verum.toml", short, other);
  await app.cog("install", "--locked").fails("error[lock-outdated]");
  await app.cog("install").fails(other);
});

const keyOf = (source: string) => originKey(parseOrigin(source)!);

test.each([
  ["git+https://example.com/a/b", "git+https://EXAMPLE.com:443//a/./b.git/"],
  ["git+https://github.com/acme/gears", "git+https://github.com/Acme/Gears.git"],
  ["git+git@example.com:a/b.git", "git+ssh://git@example.com:22/a/b"],
  ["git+/srv/my repo", "git+file:///srv/my%20repo/.git"],
  ["git+https://example.com/a?rev=ABCDEF12", "git+https://example.com/a?rev=abcdef12"],
  [
    "ipfs+QmbWqxBEKC3P8tqsKc98xmWNzrzDtRLMiMPL8wBuTGsMnR",
    "ipfs+bafybeigdyrzt5sfp7udm7hu76uh7y26nf3efuylqabf3oclgtqy55fbzdi",
  ],
])("%s and %s are one source", (left, right) => {
  expect(keyOf(left)).toBe(keyOf(right));
});

test.each([
  ["git+https://example.com/a/b", "git+https://example.com/A/b"],
  ["git+https://example.com/a", "git+http://example.com/a"],
  ["git+https://example.com/a", "git+https://example.com:8443/a"],
  ["git+ann@example.com:a", "git+bob@example.com:a"],
  ["git+https://example.com/a?tag=V1", "git+https://example.com/a?tag=v1"],
])("%s and %s are two sources", (left, right) => {
  expect(keyOf(left)).not.toBe(keyOf(right));
});
