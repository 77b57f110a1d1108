import fc from "fast-check";
import { parse, stringify } from "smol-toml";
import { expect, test } from "vitest";
import { parseManifest } from "../../lib/formats/manifest/index.ts";
import { fuzz, mutated, oddValue, reshaped, unlessRefused } from "./support.ts";

const MANIFEST = `[cog]
name = "app"
version = "1.2.3"
description = "An app"
keywords = ["a"]
verification = "static"
include = ["/src"]
publish = true

[dependencies]
gears = "1.4"
oil = { version = "2", optional = true, features = ["thick"], default-features = false, registry = "work" }
cams = { path = "../cams" }
belt = { git = "file:///belt", tag = "v1" }
dial = { workspace = true }

[dev_dependencies.probe]
ipfs = "bafkreigh2akiscaildcqabsyg3dfr6chu3fgpregiymsck7e7aqa4s52zy"

[features]
default = ["smooth"]
smooth = ["dep:oil", "gears/fine"]

[workspace]
members = ["parts/*"]
dependencies = { dial = "1" }

[patch]
gears = { path = "../gears" }

[registry]
index = "http://127.0.0.1:1"
`;

fuzz(
  "a damaged manifest is refused, or means the same in another TOML layout",
  1000,
  fc.oneof(
    mutated(fc.constant(MANIFEST), [..."[]{}=.,#'/?".split(""), "[cog]\n", "1979-05-27", "dep:"]),
    reshaped(parse(MANIFEST), oddValue).map((document) => stringify(document)),
  ),
  async (text) => {
    const manifest = await unlessRefused(() => parseManifest(text, "verum.toml"));
    if (manifest === undefined) return;
    const document = parse(text);
    const again = parseManifest(stringify(document), "verum.toml");
    const facts = ({ cog, dependencies, features }: typeof again) => ({
      cog,
      features,
      dependencies: new Set(dependencies),
    });
    expect(facts(again)).toEqual(facts(manifest));
    const names = manifest.dependencies.map(({ name }) => name);
    expect(names).toEqual(expect.arrayContaining(Object.keys(document.dependencies ?? {})));
  },
);

test("the undamaged manifest is valid", () => {
  expect(parseManifest(MANIFEST, "verum.toml").dependencies).toHaveLength(6);
});
