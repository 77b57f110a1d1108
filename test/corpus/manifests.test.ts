import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { corpusPath } from "../support/corpus.ts";
import { projectOf } from "../support/project.ts";

test.each(["basic-project", "generated", "standard-library"])(
  "the real manifest %s installs with no network",
  async (name) => {
    const app = projectOf({ "verum.toml": readFileSync(corpusPath("manifests", `${name}.toml`)) });

    await app.cog("install").succeeds();

    expect([app.lockedVersions(), app.links()]).toEqual([{}, []]);
  },
);
