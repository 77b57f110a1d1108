import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { enrolled, sql } from "../routes/wire.ts";
import { serve } from "../../support/server.ts";
import { operator, storedAt } from "./data.ts";

test("check names each missing, cut or altered archive and each broken history", async () => {
  const alice = await enrolled(await serve());
  const { data } = alice.server;
  for (const name of ["altered", "cut", "missing", "sound"]) await alice.publishes(name);
  expect(await operator("check", data, "--json").json()).toEqual({
    archives: 4,
    histories: 5,
    leaves: 5,
    problems: [],
  });
  const path = (name: string) => storedAt(data, alice.archive(name));
  writeFileSync(path("altered"), readFileSync(path("altered")).reverse());
  writeFileSync(path("cut"), "abc");
  rmSync(path("missing"));
  sql(
    { data },
    "update history_entries set entry = replace(entry, 'alice', 'eve') where subject = 'cog:cut'",
  );
  sql({ data }, "delete from history_entries where subject = 'cog:missing'");

  const { stdout } = await operator("check", data).fails("7 problems");

  expect(stdout).toMatch(/^altered 1\.0\.0: .* has other bytes$/m);
  expect(stdout).toMatch(/^cut 1\.0\.0: .* has 3 bytes/m);
  expect(stdout).toMatch(/^missing 1\.0\.0: .* is missing$/m);
  expect(stdout).toMatch(/^cog:cut: .* not valid/m);
  expect(stdout).toMatch(/^cog:missing: .* it is empty$/m);
  expect(stdout).toMatch(/^index\/cut: it was changed without a leaf/m);
});
