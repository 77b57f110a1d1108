import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { addUser as addUserHere } from "../../../registry-server/index.ts";
import { COG, cog } from "../../support/command.ts";
import { freePort } from "../../support/free-port.ts";
import { scratch, writeTree } from "../../support/scratch.ts";
import { serve } from "../../support/server.ts";

const addUser = (name: string, data: string) =>
  cog(["registry", "user", "add", name, "--data", data]);

test("a login waits for a registry that is starting, and saves a token that it could not use", async () => {
  const [data, port] = [scratch(), await freePort()];
  const url = `http://127.0.0.1:${port}`;
  const { stdout: token } = await addUser("me", data).succeeds();
  const home = writeTree(scratch(), { "config.toml": "[http]\ntimeout = 1\nretries = 1\n" });
  const unused = () => readdirSync(home).filter((name) => name.startsWith("unused-token-"));

  const { stderr } = await cog(["login", "--registry", url], { home, stdin: token }).fails(
    `up to 1 s for ${url} to start`,
    "error[unreachable]",
  );
  const file = join(home, unused()[0]!);
  expect(stderr).toContain(`cog login --registry ${url} < ${file}`);
  expect(stderr).not.toContain(token.trim());
  expect(statSync(file).mode & 0o777).toBe(0o600);

  writeTree(home, { "config.toml": "" });
  const login = cog(["login", "--registry", url], { home, stdin: readFileSync(file) });
  await login.prints(/Waiting up to 10 s/, "stderr");
  await serve({ data, port });

  expect((await login.succeeds()).stderr).toContain(`Logged in to ${url} as me`);
  expect(unused()).toEqual([]);
});

test("`user add` and `serve` can create one data folder at the same time", async () => {
  const data = join(scratch(), "new", "registry");

  const [{ url }, ...added] = await Promise.all([
    serve({ data }),
    addUser("me", data).succeeds(),
    addUser("you", data).succeeds(),
  ]);

  for (const { stdout } of added) {
    const headers = { authorization: `Bearer ${stdout.trim()}` };
    expect((await fetch(`${url}/v1/account`, { headers })).status).toBe(200);
  }
  await addUser("me", data).fails("error[user-exists]", "cog registry token create me");
});

test("calls in one process do not block each other on the database's lock", async () => {
  const data = scratch();

  const tokens = await Promise.all(
    ["me", "you", "them"].map((name) => addUserHere({ data }, name)),
  );

  expect(new Set(tokens).size).toBe(3);
});

// util-linux's `script` provides the terminal.
test.runIf(process.platform === "linux").each([
  ["", false],
  ["--log-level info", true],
])("on a terminal, `serve %s` logs requests: %s", async (flags, isLogged) => {
  const home = scratch();
  const command = `exec "$NODE" "$COG" registry serve --data data --port 0 ${flags}`;
  const terminal = spawn("script", ["-qec", command, "/dev/null"], {
    cwd: home,
    env: { PATH: process.env.PATH, HOME: home, VERUM_HOME: home, NODE: process.execPath, COG },
  });
  onTestFinished(() => void terminal.kill());
  let screen = "";
  terminal.stdout.on("data", (text) => (screen += text));
  await expect.poll(() => screen, { timeout: 30_000 }).toContain("cog login");

  const refused = await fetch(`${/listening on (\S+)/.exec(screen)![1]}/v1/account`);
  // Ctrl-C discards what the terminal has not shown yet.
  if (isLogged) await expect.poll(() => screen).toContain('"message":"request"');
  terminal.stdin.write("\x03");
  await once(terminal, "close");

  expect(refused.status).toBe(401);
  expect(screen).toContain("Stopping");
  expect(screen.includes('"message":"request"')).toBe(isLogged);
});
