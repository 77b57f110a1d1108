import { expect, test } from "vitest";
import { GitRepository } from "../support/git.ts";
import { aCog } from "../support/manifests.ts";
import { project } from "../support/project.ts";

test("a patch replaces a cog from any source, at any depth, and the old source is not asked", async () => {
  const gone = { git: "https://127.0.0.1:1/gone.git" };
  const clock = new GitRepository({
    ...aCog("clock").dependency("spring", { path: "spring" }).dependency("oil", gone).tree(),
    ...aCog("spring").tree("spring"),
  });
  const app = project()
    .dependency("gears", gone)
    .dependency("clock", { git: clock.url })
    .dependency("bell", { ipfs: "QmbWqxBEKC3P8tqsKc98xmWNzrzDtRLMiMPL8wBuTGsMnR" });
  const names = ["bell", "gears", "oil", "spring"];
  for (const name of names) app.dependency(name, { path: name }, "patch");
  const built = app.build();
  for (const name of names) built.write(aCog(name, "1.5.0").tree(name));

  const { stderr } = await built.cog("install").succeeds();

  expect(names.map((name) => built.lock()[name]!.source)).toEqual(
    names.map((name) => `path+${name}`),
  );
  expect(stderr).not.toContain("warning");
});

test("what a patch cannot do is named", async () => {
  const app = project()
    .dependency("gears", "1")
    .dependency("gears", { path: "gears", version: "2", features: ["fast"] }, "patch")
    .build();
  app.write(aCog("gears").tree("gears"));

  const { stderr } = await app.cog("install").succeeds();

  expect(stderr).toContain("the patch for `gears` says 2, but leads to 1.0.0");
  expect(stderr).toContain("the patch for `gears` changes only its source");
  app.edit("verum.toml", 'gears = "1"', 'gears = "3"');
  await app.cog("install").fails("`[patch]` replaces `gears`");
});
