import { chmodSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { aCog } from "../../support/manifests.ts";
import { project, projectOf } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { scratch, writeTree } from "../../support/scratch.ts";
import { standIn } from "../../support/stand-in.ts";
import { workspaceOf } from "../../project/workspace/workspace.ts";

const program = (script: string) => `// sh: ${script}\n`;

/** Its path dependency makes it need a view. */
function appRunning(script: string) {
  const app = project()
    .dependency("near", { path: "near" })
    .file("src/main.vr", program(script))
    .build();
  app.write(aCog("near").tree("near"));
  return app;
}

test.each(["run", "build"])(
  "a program that `verum %s` handles keeps the user's folder, arguments, input and exit status",
  async (verb) => {
    const script = 'pwd; printf "%s|" "$@" "$VERUM_TOKEN"; cat; exit 7';
    const registry = await startRegistry();
    await registry.package("gears").publish();
    const app =
      verb === "build"
        ? appRunning(script)
        : project(registry).dependency("gears", "1").file("src/main.vr", program(script)).build();
    const verum = standIn();
    const options = { cwd: "src", stdin: "typed", env: { VERUM_TOKEN: registry.token } };

    for (let round = 0; round < 2; round++)
      expect(
        await verum.cog(app, ["run", "--", "a b", "--release", "$HOME"], options).finished,
      ).toMatchObject({
        code: 7,
        stdout: `${app.folder}/src\na b|--release|$HOME||typed`,
      });
    expect(verum.calls().map((call) => call.verb)).toEqual(
      verb === "run" ? ["run", "run"] : ["build"],
    );
  },
);

test("signals reach the program, which decides what they mean, and it blocks no other command", async () => {
  const app = appRunning(
    'trap "echo caught" INT; trap "exit 9" TERM; echo ready; while :; do sleep 0.05; done',
  );
  const verum = standIn();
  const running = verum.cog(app, ["run"]);
  await running.prints(/ready/);

  for (const args of [["install"], ["cache", "prune"]])
    expect((await app.cog(...args).succeeds()).stderr).not.toContain("Waiting");
  running.process.kill("SIGINT");
  await running.prints(/caught/);
  expect((await running.kill("SIGTERM")).code).toBe(9);

  const killed = verum.cog(app, ["run"]);
  await killed.prints(/ready/);
  await killed.kill("SIGHUP");
  expect(killed.process.signalCode).toBe("SIGHUP");
  app.write({ "src/main.vr": program("kill -KILL $$") });
  expect((await verum.cog(app, ["run"]).finished).code).toBe(137);
});

test("at a workspace's root it runs the only program, and otherwise asks which", async () => {
  const named = (name: string) => aCog(name).file("src/main.vr", program(`echo ${name}; pwd`));
  const app = projectOf(workspaceOf([aCog("base"), named("tool")]));
  const verum = standIn();

  expect((await verum.cog(app, ["run"]).succeeds()).stdout).toBe(`tool\n${app.folder}\n`);
  app.write(named("serve").tree("cogs/serve"));
  await verum.cog(app, ["run"]).fails("several programs", "serve, tool");
  expect(
    (await verum.cog(app, ["run", "-p", "serve"], { cwd: "cogs/tool" }).succeeds()).stdout,
  ).toBe(`serve\n${app.folder}/cogs/tool\n`);
});

test.each(["build", "check", "test"])(
  "the messages of `%s` stream while the compiler runs, as plain text",
  async (verb) => {
    const app = appRunning("");
    const script = `#!/bin/sh
[ "$1" = --version ] && exec echo 1
printf '\\033[31m%s/src/main.vr\\033]0;title\\007 so far' "$PWD" >&2
while [ -e "\${0%/*}/hold" ]; do sleep 0.05; done`;
    const bin = writeTree(scratch(), { verum: script, hold: "" });
    chmodSync(join(bin, "verum"), 0o755);
    // One setting names the compiler for every verb.
    app.configure(`[toolchain]\nbuild = ["${bin}/verum", "build"]`);

    const running = app.cog(verb);
    await running.prints(/so far/, "stderr");
    rmSync(join(bin, "hold"));

    expect((await running.succeeds()).stderr).toContain(
      `${app.folder}/src/main.vr\\u001b]0;title\\u0007 so far`,
    );
  },
);

test("where the build command leaves no program, the compiler runs it in a view, with a warning", async () => {
  const app = appRunning("cat notes");
  app.write({ notes: "read" });
  app.configure('[toolchain]\nbuild = "echo"');

  const { stdout, stderr } = await standIn().cog(app, ["run"]).succeeds();

  expect([stdout, stderr]).toEqual(["read", expect.stringContaining("not in yours")]);
});

test("with no compiler, each command says so", async () => {
  const app = appRunning("");

  for (const verb of ["check", "run", "test"])
    await app.run([verb], { env: { PATH: scratch() } }).fails("error[no-toolchain]");
});

test("tests that are cut short by a closed pipe do not pass", async () => {
  const app = appRunning("");
  app.write({ "tests/long.vr": program("while :; do echo more; sleep 0.05; done") });
  const running = standIn().cog(app, ["test"]);
  await running.prints(/more/);

  running.process.stdout!.destroy();

  expect((await running.finished).code).toBe(141);
});
