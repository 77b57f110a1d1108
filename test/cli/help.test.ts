import { expect, test } from "vitest";
import { examplesOf, fullName } from "../../cli/examples.ts";
import { buildProgram } from "../../cli/program.ts";
import { cog } from "../support/command.ts";
import { everyCommand, parse } from "./parsing.ts";

const commands = everyCommand(await buildProgram(() => true));

test("every command has an example", () => {
  expect(commands.filter((command) => examplesOf(command).length === 0).map(fullName)).toEqual([]);
});

test("every example parses, as the command that shows it", async () => {
  for (const command of commands.filter((one) => one.commands.length === 0)) {
    for (const example of examplesOf(command))
      await expect
        .soft(parse(example), example)
        .resolves.toMatchObject({ name: fullName(command) });
  }
});

test("help reaches a subcommand however it is asked for, and ends with the examples", async () => {
  const lines = ["registry serve --help", "help registry serve", "-q registry help serve"];
  const [first, ...others] = await Promise.all(
    lines.map((line) => cog(line.split(" ")).succeeds()),
  );

  expect(first!.stdout).toMatch(
    /^Usage: cog registry serve .*\nExamples:\n {2}cog registry serve /s,
  );
  expect(others).toEqual([first, first]);
  expect(await cog(["help", "registry", "sevre"]).finished).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("Did you mean serve?"),
  });
});
