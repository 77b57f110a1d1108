import { expect, test } from "vitest";
import { readCommandLine } from "../../cli/command-line.ts";
import { COMMAND_HABITS, hintForHabit } from "../../cli/habits.ts";
import { buildProgram } from "../../cli/program.ts";
import { cog } from "../support/command.ts";
import { split } from "./parsing.ts";

const program = await buildProgram(() => true);
const read = (line: string) => readCommandLine(program, split(line));
const hintFor = (line: string) =>
  hintForHabit(read(line), () => Promise.resolve(read("install").command));

test.each([
  ["install json", "cog add json"],
  ["uninstall x", "cog remove x"],
  ["i -D x", "cog add --dev x"],
])("`cog %s` is wrong usage, and names `%s`", async (line, right) => {
  const { code, stderr } = await cog(split(line)).finished;

  expect(code).toBe(2);
  expect(stderr).toContain(`hint: run \`${right}\``);
  expect(stderr).not.toContain("Did you mean");
});

test.each([
  ["i", "install"],
  ["i -F fast", "install -F fast"],
  ["ci --omit=dev", "install --locked --no-dev"],
  ["install --frozen-lockfile", "install --locked"],
  ["install --save json@1.2", "add json@1.2"],
  ["add x --save-dev", "add x --dev"],
  ["pip install -e ../near", "add --path ../near"],
  ["get json", "add json"],
  ["get -u json", "update json"],
  ["-C app ls", "-C app tree"],
  ["--prefix app install", "-C app install"],
  ["help unpublish", "yank"],
  ["serve --data here", "registry serve --data here"],
  ['install "json@>=1, <2"', "add 'json@>=1, <2'"],
  ["i https://me:secret@git.example.com/x", "add --git https://git.example.com/x"],
  ["install ../near json==1.0", "add --path ../near json@=1.0"],
  ["install .", "install"],
  ["install -e .", "install"],
  ["yank --version 1.0.0 gears --undo", "yank gears@1.0.0 --undo"],
])("`cog %s` leads to `cog %s`", async (line, right) => {
  expect(await hintFor(line)).toBe(`run \`cog ${right}\``);
});

test("a line that is no habit, or has no counterpart, gets no command to run", async () => {
  for (const line of ["instal", "install --fast", "run -D", "constructor"])
    expect(await hintFor(line)).toBeUndefined();
  expect(await hintFor("install -g tool")).toContain("installs no programs");
  expect(await hintFor("login s3cret --silent")).toMatch(/^(?!.*s3cret).*prompt/);
});

test("every habit leads to a command and options that exist", () => {
  for (const ours of Object.keys(COMMAND_HABITS)) {
    const { command, rest } = read(ours);
    expect(command.commands, ours).toEqual([]);
    expect(
      command.options.map(({ long }) => long),
      ours,
    ).toEqual(expect.arrayContaining([...rest]));
  }
});
