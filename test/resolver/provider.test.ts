import { expect, test } from "vitest";
import { type Provider, solve } from "../../lib/resolver/index.ts";
import { describeOutcome, graph } from "../support/resolver-graph.ts";

/** Resolves all open requests together, as one round trip would; `broken` listings reject. */
function remote(text: string, broken: string[] = []) {
  const { packages, roots } = graph(text);
  const rounds: string[][] = [];
  let round: Promise<void> | undefined;
  const provider: Provider = async ({ id }) => {
    if (round === undefined) rounds.push([]);
    rounds.at(-1)!.push(id);
    await (round ??= new Promise((resolve) => {
      setImmediate(() => {
        round = undefined;
        resolve();
      });
    }));
    if (broken.includes(id)) throw new Error(`${id} is unreachable`);
    return packages.get(id);
  };
  return { rounds, outcome: solve(roots, provider).then(describeOutcome) };
}

test("a graph costs one round trip for each level, and one request for each package", async () => {
  const layer = (depth: number) => [0, 1, 2, 3, 4].map((column) => `p${depth}-${column}`);
  const lines = [0, 1, 2, 3, 4, 5, 6, 7].flatMap((depth) =>
    layer(depth).flatMap((name, column) =>
      ["1.0.0", "1.1.0"].map(
        (version) => `${name} ${version}${depth < 7 ? `: p${depth + 1}-${column} ^1` : ""}`,
      ),
    ),
  );
  const { rounds, outcome } = remote([`root: ${layer(0).join(" ^1; ")} ^1`, ...lines].join("\n"));
  expect(await outcome).toHaveLength(40);
  expect(rounds).toEqual([0, 1, 2, 3, 4, 5, 6, 7].map(layer));
});

test("an optional dependency that is disabled is never requested", async () => {
  const { rounds, outcome } = remote("root: a ^1 +x\na 1.0.0: b ^1 optional; x = b?/y");
  expect(await outcome).toEqual(["a 1.0.0 +x"]);
  expect(rounds).toEqual([["a"]]);
});

test("a listing that fails is harmless if the version that wanted it is abandoned", async () => {
  const { rounds, outcome } = remote("root: a *\na 1.0.0\na 2.0.0: down *; b *\nb 1.0.0: gone *", [
    "down",
  ]);
  expect(await outcome).toEqual(["a 1.0.0"]);
  expect(rounds.flat()).toContain("down");
});

test.each(["root: down *", "root: a *\na 1.0.0\na 2.0.0: down *"])(
  "a needed listing that fails is an error, never a reason to take an older version: %j",
  async (text) => {
    await expect(remote(text, ["down"]).outcome).rejects.toThrow("down is unreachable");
  },
);
