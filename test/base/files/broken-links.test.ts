import { mkdirSync, rmSync, symlinkSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { expect, test } from "vitest";
import { aCog } from "../../support/manifests.ts";
import { project, projectOf } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { scratch } from "../../support/scratch.ts";
import { standIn } from "../../support/stand-in.ts";

const KINDS = ["nowhere", "in a circle"] as const;

function breakLink(path: string, kind: (typeof KINDS)[number]): string {
  rmSync(path, { recursive: true, force: true });
  mkdirSync(dirname(path), { recursive: true });
  symlinkSync(kind === "nowhere" ? "gone" : basename(path), path);
  return `${path} is a broken link, which leads ${kind}`;
}

const manifestOf = (name: string) => aCog(name).tree()["verum.toml"]!;

test.each([
  ["project", "verum.toml", "install"],
  ["project", "cogs/one/verum.toml", "install", "cogs/one"],
  ["project", "Verum.lock", "install"],
  ["project", "target", "install"],
  ["project", "target", "clean"],
  ["project", "target/cogs", "install"],
  ["project", "cogs/one", "install"],
  ["project", "named", "install"],
  ["project", "libs/near", "install"],
  ["home", ".", "install"],
  ["home", "store", "install"],
  ["home", "cache", "cache size"],
  ["home", "credentials.toml", "whoami"],
  ["home", "signing_key", "pack", "cogs/one"],
])(
  "a broken link at the %s's `%s` stops `%s`, which names it",
  async (place, path, command, cwd = ".") => {
    const check = async (kind: (typeof KINDS)[number]) => {
      const app = projectOf(
        {
          "verum.toml": '[workspace]\nmembers = ["cogs/*", "named"]\n',
          "cogs/one/verum.toml": manifestOf("one"),
          "cogs/one/src/lib.vr": "",
          "named/verum.toml": aCog("named").dependency("near", { path: "../libs/near" }).tree()[
            "verum.toml"
          ]!,
          "libs/near/verum.toml": manifestOf("near"),
        },
        undefined,
        join(scratch(), "home"),
      );
      const message = breakLink(join(place === "home" ? app.home : app.folder, path), kind);
      await app.run(command.split(" "), { cwd }).fails("error[broken-link]", message);
    };
    await Promise.all(KINDS.map(check));
  },
);

test("an install works without its caches and says so, but never without its settings", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  for (const kind of KINDS) {
    const app = project(registry).dependency("gears", "1").build();
    await app.cog("install").succeeds();
    await app.cog("install").succeeds();
    const config = join(app.home, "config.toml");
    const refusal = breakLink(config, kind);
    await app.cog("install").fails(refusal);
    rmSync(config);

    const messages = ["cache", ".cache"].map((name) => breakLink(join(app.home, name), kind));
    const { stderr } = await app.cog("install").succeeds();
    for (const message of messages) expect(stderr).toContain(message);
  }
});

test("a build warns of a source file that is a broken link", async () => {
  const app = project().build();
  for (const kind of KINDS) breakLink(join(app.folder, `src/${kind.length}.vr`), kind);

  const { stderr } = await standIn().cog(app, ["build"]).succeeds();

  for (const kind of KINDS) expect(stderr).toContain(`\`src/${kind.length}.vr\` is a link`);
});
