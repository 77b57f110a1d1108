import * as v from "valibot";
import { expect, test } from "vitest";
import { parseTime } from "../../lib/base/text/index.ts";
import { refuseImpossibleDates } from "../../lib/base/toml/index.ts";
import { checkSubmission } from "../../lib/formats/advisory/index.ts";
import { ProofSchema } from "../../lib/formats/log/proof.ts";
import { ReleaseSchema } from "../../lib/formats/protocol/schemas.ts";
import { advisory } from "../maintenance/audit/advisories.ts";
import { GitRepository } from "../support/git.ts";
import { aCog } from "../support/manifests.ts";
import { project } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";

const IMPOSSIBLE = [
  "2027-02-29T00:00:00Z",
  "2100-02-29T00:00:00Z",
  "2027-04-31T00:00:00Z",
  "2027-13-01T00:00:00Z",
  "2027-01-00T00:00:00Z",
  "2027-01-01T24:00:00Z",
  "2027-01-01T12:60:00Z",
  "2027-01-01T12:00:00+25:00",
];

test.each([
  ["2028-02-29", "2028-02-29T00:00:00.000Z"],
  ["0099-12-31", "0099-12-31T00:00:00.000Z"],
  ["2027-03-31 10:30", "2027-03-31T10:30:00.000Z"],
  ["2027-03-31t10:30:05.123456789z", "2027-03-31T10:30:05.123Z"],
  ["2027-03-31T10:30:00+0200", "2027-03-31T08:30:00.000Z"],
  ["2027-03-31-05:00", "2027-03-31T05:00:00.000Z"],
])("%s is %s", (text, moment) => {
  expect(new Date(parseTime(text)!).toISOString()).toBe(moment);
});

test.each(IMPOSSIBLE)("%s is refused in a reply and in a new advisory", async (time) => {
  expect(parseTime(time)).toBeUndefined();
  expect(v.is(ReleaseSchema.entries.time, time)).toBe(false);
  for (const key of ["modified", "published", "withdrawn"])
    await expect(checkSubmission({ ...advisory("A-1", "gears"), [key]: time })).rejects.toThrow(
      key,
    );
});

test("a proof's time must be one that a date can hold", () => {
  expect([1_800_000_000, 9e12].map((time) => v.is(ProofSchema.entries.time, time))).toEqual([
    true,
    false,
  ]);
});

test("only a bare date must exist: keys, strings and comments may say anything", () => {
  const check = (text: string) => () =>
    refuseImpossibleDates({ text, file: "f", code: "invalid-manifest" });
  const harmless = `2027-02-30 = "2027-02-30" # 2027-02-30\r\n2027-02-31 = '''\nx = 2027-02-30'''\nleap = 2028-02-29\n`;

  expect(check(harmless)).not.toThrow();
  expect(check(`${harmless}a = [{ b = 2027-06-31T10:00:00Z }]`)).toThrow(
    "f:5:12: invalid date: there is no day 2027-06-31",
  );
  expect(check("a = 0001-13-01")).toThrow("there is no day 0001-13-01");
});

test("an impossible date stops commands in the user's own files, but not in a dependency", async () => {
  const registry = await startRegistry();
  const dated = "[notes]\nreviewed = 2027-02-30\n";
  const release = registry.package("gears");
  const manifest = release.manifest() + dated;
  await Object.assign(release, { manifest: () => manifest }).publish();
  const bell = aCog("bell");
  const repository = new GitRepository({ ...bell.tree(), "verum.toml": bell.manifest() + dated });
  const app = project(registry)
    .dependency("gears", "1")
    .dependency("bell", { git: repository.url })
    .build();
  await app.cog("install").succeeds();
  const clean = app.read("verum.toml");

  app.write({
    "verum.toml": `${clean}[audit]\nignore = [{ id = "A", reason = "r", expires = 2027-02-30 }]\n`,
  });
  const before = app.state();
  for (const args of [["install"], ["add", "gears@1.0"], ["remove", "gears"], ["audit"], ["pack"]])
    await app.cog(...args).fails(/invalid-manifest.*verum.toml:9:47: .* no day 2027-02-30/);
  expect(app.state()).toEqual(before);

  app.write({
    "verum.toml": `${clean}[audit]\nignore = [{ id = "A", reason = "r", expires = "2027-01-01T24:00" }]\n`,
  });
  await app.cog("audit").fails("`2027-01-01T24:00` is not a valid date");
  app.write({ "verum.toml": `${clean}[install]\nminimum-release-age = "${"9".repeat(20)}d"\n` });
  await app.cog("install").fails(/verum.toml:9:1: the duration .* is out of range/);
  const { code, stderr } = await app.cog("token", "create", "--expires", `${"9".repeat(20)}d`)
    .finished;
  expect([code, stderr]).toEqual([2, expect.stringContaining("at most 3660d")]);
  app.write({ "verum.toml": clean });
  app.configure(dated);
  await app.cog("tree").fails(/invalid-config.*config.toml:3:12: .* no day 2027-02-30/);
});
