import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Ajv } from "ajv";
import { parse } from "smol-toml";
import { expect, test } from "vitest";
import { TASKS } from "../../../lib/build/toolchain/index.ts";
import { CONFIG_SHAPE } from "../../../lib/project/home/index.ts";
import { jsonSchema, SCHEMA_NAMES } from "../../../lib/project/settings/index.ts";
import { TRUST_LEVELS } from "../../../lib/sources/trust/index.ts";
import { cog } from "../../support/command.ts";
import { GEARS } from "../../support/packing.ts";
import { FULL_CONFIG, FULL_MANIFEST } from "./samples.ts";

const ajv = new Ajv({ strict: true });
const validators = {
  manifest: ajv.compile(jsonSchema("manifest")),
  config: ajv.compile(jsonSchema("config")),
};
// An editor sees a date as a string.
const accepts = (name: keyof typeof validators, text: string) =>
  validators[name](JSON.parse(JSON.stringify(parse(text))));

test.each(SCHEMA_NAMES)(
  "the committed schema of the %s is the one that cog prints",
  async (name) => {
    const path = `docs/schema/${name}.json`;
    const committed = JSON.parse(readFileSync(join(import.meta.dirname, "../../..", path), "utf8"));
    const advice = `run \`cog schema ${name} > ${path}\` and \`npm run format\``;
    expect(committed, advice).toEqual(await cog(["schema", name]).json());
  },
);

test("the schemas accept files that use every section", () => {
  const trusted = TRUST_LEVELS.map((level) => `[trust.${level}]\nlevel = "${level}"\n`).join("");
  expect(accepts("manifest", FULL_MANIFEST)).toBe(true);
  expect(accepts("config", FULL_CONFIG + trusted)).toBe(true);
  expect(accepts("config", '[http]\nclient-cert = "me.pem"\nclient-key = "me.key"')).toBe(true);
  expect(Object.keys(CONFIG_SHAPE.properties!.toolchain!.properties!)).toEqual(TASKS);
});

test.each([
  ["manifest", `${GEARS}publsh = false`],
  ["manifest", `${GEARS}publish = "no"`],
  ["manifest", `${GEARS}verification = "strong"`],
  ["manifest", `${GEARS}license.workspace = false`],
  ["manifest", `${GEARS}[instal]`],
  ["manifest", `${GEARS}[dependencies]\na = { verison = "1" }`],
  ["manifest", `${GEARS}[target.unix.dependencies]`],
  ["manifest", '[cog]\nname = "gears"'],
  ["config", "[instal]"],
  ["config", '[http]\nretries = "3"'],
  ["config", '[trust]\n"a.example" = "maybe"'],
] as const)("the schema of the %s refuses %j", (name, text) => {
  expect(accepts(name, text)).toBe(false);
});
