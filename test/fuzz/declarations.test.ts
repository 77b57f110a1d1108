import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect } from "vitest";
import { diffApi, formatApi, parseApi } from "../../lib/public-api/index.ts";
import { apiOf, unpacked } from "../public-api/sources.ts";
import { fuzz, mutated, unlessRefused } from "./support.ts";

/** Source text with `§` where space or a comment may stand, and the public paths that it declares. */
interface Piece {
  text: string;
  paths: string[];
}

const type = fc.constantFrom("Int", "&mut List<Map<Text, Int>>", "fn(Int) -> Bool", "(A, [B; 3])");
const decoy = fc.constantFrom(
  `"} pub fn decoy();"`,
  `"\\"}"`,
  `'}'`,
  `"""\n}" pub fn decoy();"""`,
  `r#"}"pub"#`,
  `f"{call("}")} {{"`,
  `/* } /* pub fn decoy(); */ { */ 1`,
  `if a < b { [1, 2] } else { c }`,
);
const gap = fc.constantFrom(" ", "\n", "\r\n\t", " /* pub fn decoy(); */ ", " // } é\n");

function declarations(prefix: string, depth: number): fc.Arbitrary<Piece> {
  const one = (at: number): fc.Arbitrary<Piece> => {
    const [low, high] = [`item${at}`, `Item${at}`];
    const forms = fc.tuple(type, decoy, fc.nat(4)).map(
      ([of, value, form]): Piece =>
        [
          { text: `fn§${low}(a:§${of})§->§Int§{§${value}§}`, paths: [low] },
          { text: `const§${high}:§Text§=§${value.replace(/^if.*/, "1")};`, paths: [high] },
          {
            text: `type§${high}§is§{§a:§${of},§b: Int§};`,
            paths: [high, `${high}.a`, `${high}.b`],
          },
          {
            text: `type§${high}<T>§is§On(${of})§|§Off;`,
            paths: [high, `${high}.On`, `${high}.Off`],
          },
          { text: `type§${high}§is§protocol§{§fn§go(&self);§};`, paths: [high, `${high}.go`] },
        ][form]!,
    );
    const module = (inner: Piece) => ({
      text: `module§${low}§{${inner.text}}`,
      paths: [low, ...inner.paths],
    });
    const piece =
      depth === 0 ? forms : fc.oneof(forms, declarations(`${low}.`, depth - 1).map(module));
    return fc
      .tuple(piece, fc.constantFrom("pub§", "public§", "", "pub(cog)§"))
      .map(([{ text, paths }, mark]) => ({
        text: `§${mark}${text}§`,
        paths: /^pub\w*§/.test(mark) ? paths.map((path) => prefix + path) : [],
      }));
  };
  return fc.tuple(one(0), one(1), one(2)).map((pieces) => ({
    text: pieces.map(({ text }) => text).join(""),
    paths: pieces.flatMap(({ paths }) => paths),
  }));
}

const program = declarations("", 2);

fuzz(
  "exactly the public declarations are found, whatever the layout, comments and literals",
  200,
  fc.tuple(program, fc.array(gap, { minLength: 1 })),
  ([{ text, paths }, gaps]) => {
    const api = apiOf(text.replace(/§/g, (_, at: number) => gaps[at % gaps.length]!));
    expect(api.unread).toEqual([]);
    expect(api.items.map(({ path }) => path).sort()).toEqual(paths.toSorted());
    expect(diffApi(apiOf(text.replaceAll("§", " ")), api)).toEqual([]);
  },
);

const SAMPLE = ["lib", "inner"]
  .map((name) =>
    readFileSync(new URL(`../../fixtures/formats/api-v1/src/${name}.vr`, import.meta.url), "utf8"),
  )
  .join("\n");
const PIECES =
  `( ) [ ] { } < > """ ' f"{ r#" /* @ ; , | = * . pub fn is for module mount a. a.{`.split(" ");

fuzz(
  "damaged source gives an API that survives storage and is compatible with itself",
  700,
  mutated(
    fc.oneof(
      fc.constant(SAMPLE),
      program.map(({ text }) => text.replaceAll("§", "\n")),
    ),
    [...PIECES, "pub module m {"],
  ),
  async (text) => {
    const api = await unlessRefused(() => apiOf(text));
    if (api === undefined) return;
    const stored = parseApi(formatApi(api));
    expect(unpacked(stored)).toEqual(api);
    expect(diffApi(api, stored).filter(({ breaking }) => breaking)).toEqual([]);
  },
);
