import { expect, test } from "vitest";
import { activate, featureNames } from "../../lib/resolver/index.ts";
import { describeOutcome, graph } from "../support/resolver-graph.ts";

const PACKAGES = `
  http 1.0.0: codec ^1 optional; tls ^1 optional; json = dep:codec; trace = codec?/trace; secure = tls/modern
  codec 1.0.0: trace =
  tls 1.0.0: modern =`;

function activated(root: string): string[] {
  const { roots, packages } = graph(`root: ${root}${PACKAGES}`);
  return describeOutcome({
    solvable: true,
    solution: activate(roots, (id) => packages.get(id)?.candidates[0]),
  });
}

test("a weak feature waits for its dependency to be enabled", () => {
  expect(activated("http ^1 +trace")).toEqual(["http 1.0.0 +trace"]);
  expect(activated("http ^1 +trace +json")).toEqual([
    "codec 1.0.0 +trace",
    "http 1.0.0 +json +trace",
  ]);
});

test("a forwarded feature enables the dependency and its implicit feature", () => {
  expect(activated("http ^1 +secure")).toEqual(["http 1.0.0 +secure +tls", "tls 1.0.0 +modern"]);
});

test("an unknown feature is refused with the nearest name", () => {
  expect(() => activated("http ^1 +jsno")).toThrow(
    expect.objectContaining({ code: "unknown-feature", hint: "did you mean the feature `json`?" }),
  );
});

test("an optional dependency is a feature unless `dep:` names it", () => {
  const http = graph(PACKAGES).packages.get("http")!.candidates[0]!;
  expect(featureNames(http)).toEqual(["json", "secure", "tls", "trace"]);
});
