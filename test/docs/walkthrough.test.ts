import { expect, test } from "vitest";
import { follow, stepsOf } from "./walkthrough.ts";

/** `npm` commands install cog or run these tests, so they are left out. */
const cogSteps = (page: string) =>
  stepsOf(page).filter(({ command }) => !command.startsWith("npm "));

test("getting started prints what the page shows, and the compiler mounts the updated cog", async () => {
  expect(await follow(cogSteps("docs/getting-started.md"))).toContain("Mounted gears 0.1.1");
});

test("the README's quick start ends in a build that mounts the published cog", async () => {
  expect(await follow(cogSteps("README.md"))).toMatch(/Mounted gears 0\.1\.0.*\n +Finished app/);
});
