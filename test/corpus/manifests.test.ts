import { readFileSync } from "node:fs";
import { Ajv } from "ajv";
import { parse } from "smol-toml";
import { expect, test } from "vitest";
import { jsonSchema } from "../../lib/project/settings/index.ts";
import { corpusPath } from "../support/corpus.ts";
import { projectOf } from "../support/project.ts";

test.each(["basic-project", "generated", "standard-library"])(
  "the real manifest %s installs with no network or warning, and fits the schema",
  async (name) => {
    const app = projectOf({ "verum.toml": readFileSync(corpusPath("manifests", `${name}.toml`)) });

    const { stderr } = await app.cog("install").succeeds();

    expect(stderr).not.toMatch("warning");
    expect(new Ajv().validate(jsonSchema("manifest"), parse(app.read("verum.toml")))).toBe(true);
    expect([app.lockedVersions(), app.links()]).toEqual([{}, []]);
  },
);
