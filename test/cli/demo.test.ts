import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";

test("the demo publishes the example cogs, installs all four, and ends with a build", async () => {
  const { stdout } = await promisify(execFile)("npm", ["run", "--silent", "demo"], {
    cwd: join(import.meta.dirname, "../.."),
  });

  expect(stdout.match(/^\S+(?= -> .*store)/gm)).toEqual(["backoff", "courier", "logline", "units"]);
  expect(stdout).toMatch(
    /Mounted courier .*\n.*Mounted backoff .*\n.*Mounted units .*\n +Finished weather\n$/,
  );
});
