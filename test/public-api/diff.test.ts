import { expect, test } from "vitest";
import {
  baselineFor,
  describeChange,
  diffApi,
  formatApi,
  parseApi,
  nextBreakingVersion,
} from "../../lib/public-api/index.ts";
import { apiOf, changesOf } from "./sources.ts";

const T = "pub type T is ();";

test.each([
  ["bodies and layout", "pub fn f(a: Int) { 1 }", "public fn f(\n a : Int, /* c */\n) -> () { 2 }"],
  [
    "order",
    "pub type R is { a: A, b: B }; pub type V is X | Y;",
    "pub type V is | Y | X; pub type R is { b: B, a: A, };",
  ],
  [
    "parameter names",
    "pub fn f(a: Int, b: Int{> a}) requires a > x.a {}",
    "pub fn f(mut c: Int, a: Int{> c}) requires c > x.a {}",
  ],
  [
    "generic names",
    "pub type B<T> is { v: T }; implement<T> B<T> { pub fn f<U>(u: U) -> B<T> {} }",
    "pub type B<X> is { v: X }; implement<Y> B<Y> { pub fn f<T>(u: T) -> Self {} }",
  ],
  [
    "places of bounds",
    "pub fn f<T: A + B>() using [X, Y] {}",
    "pub fn f<T>() using [Y, X] where type T: B, T: A {}",
  ],
  ["re-exports of nothing", `pub module m { ${T} } pub mount .m.Gone;`, `pub module m { ${T} }`],
  ["constants' values", "pub const N: Int = 1;", "pub const N: Int = 2;"],
  ["paths to a type", "pub fn f(e: io.error.Error) {}", "pub fn f(e: Error) {}"],
  [
    "spellings of a protocol",
    "pub protocol P<T> { fn f(); }",
    "pub type P<T> is protocol { fn f(); };",
  ],
  ["deriving by hand", `@derive(Eq) ${T}`, `${T} implement Eq for T { fn eq() {} }`],
  ["new twins", "pub fn f() {}", "@cfg(unix) pub fn f() {} @cfg(windows) pub fn f() {}"],
  ["dropped conditions", "@cfg(unix) pub fn f() {}", "pub fn f() {}"],
  ["new defaults", "pub type P is protocol { fn f(); };", "pub type P is protocol { fn f() {} };"],
  [
    "moves behind a re-export",
    `${T} implement T { pub fn f() {} }`,
    `module m { ${T} implement T { pub fn f() {} } } pub mount .m.*;`,
  ],
  [
    "paths to a variant",
    "module m { pub type V is X | Y; } pub mount .m.X;",
    "module m { pub type V is X | Y; } pub mount m.V.X;",
  ],
])("%s make no difference", (_, before, after) => {
  expect(apiOf(before).items).not.toEqual([]);
  expect(changesOf(before, after)).toEqual([]);
});

test.each([
  ["pub fn f() {}", "pub(cog) fn f() {}", "!removed f"],
  ["pub fn f() {}", "pub async fn f() {}", "!changed f"],
  ["pub fn f(a: A, b: B) {}", "pub fn f(b: B, a: A) {}", "!changed f"],
  [
    "pub fn f(a: A, b: A) requires a > b {}",
    "pub fn f(b: A, a: A) requires a > b {}",
    "!changed f",
  ],
  ["pub fn f() -> Int{> 0} {}", "pub fn f() -> Int{> 1} {}", "!changed f"],
  ["pub fn f() {}", "pub fn f() using [Db] {}", "!changed f"],
  ["pub fn f() {}", "@cfg(unix) pub fn f() {}", "!changed f"],
  ["@cfg(a) pub fn f() {} @cfg(b) pub fn f() {}", "@cfg(a) pub fn f() {}", "!removed f"],
  ["pub const N: Int = 1;", "pub const N: Byte = 1;", "!changed N"],
  ["pub type V is A | B;", "pub type V is A | B | C;", "!added V.C"],
  ["pub type V is A(X) | B;", "pub type V is A(Y) | B;", "!changed V.A"],
  ["pub type R is { a: A };", "pub type R is { a: A, b: B };", "!added R.b"],
  ["pub type R is { a: A };", "pub type R is { a: A, b: B = 1 };", "added R.b"],
  ["pub type R is { a: A };", "pub type R is { a: A, private b: B };", "!added R.<private>"],
  ["pub type R is { private a: A };", "pub type R is { private a: X, b: B };", "added R.b"],
  ["pub context C {}", "pub context C { fn f(); }", "!added C.f"],
  ["pub protocol P {}", "pub protocol P { fn f() {} }", "added P.f"],
  ["pub protocol P { fn f() {} }", "pub protocol P { fn f(); }", "!changed P.f"],
  ["", "pub protocol P { fn f(); }", "added P"],
  [`${T} implement Eq for T {}`, T, "!removed T.<Eq>"],
  [
    "implement I for Int { type X = A; }",
    "implement I for Int { type X = B; }",
    "!changed <Int>.<I>.X",
  ],
  [
    "implement<T> [T] { pub fn f() {} }",
    "implement<T: Eq> [T] { pub fn f() {} }",
    "!changed <[_]>.f",
  ],
  [`${T} pub mount .T as U;`, T, "!removed U"],
  ["module m { pub fn f() {} } pub mount .m.f;", "module m {} pub mount .m.f;", "!removed f"],
  ["pub mount dep.{A, B};", "pub mount dep.A;", "!removed B"],
  [
    "module m { pub fn f() {} } pub mount .m.*;",
    "module m { pub fn f(a: A) {} } pub mount .m.*;",
    "!changed f",
  ],
  [
    "pub fn a() {} pub fn b(x: X) {} pub mount .a as c;",
    "pub fn a() {} pub fn b(x: X) {} pub mount .b as c;",
    "!changed c",
  ],
])("`%s` to `%s` is %s", (before, after, change) => {
  expect(changesOf(before, after)).toEqual([change]);
});

test.each([
  ["unix", "any(unix, windows)", true],
  ['any(os = "a", b)', 'any(c, b, os = "a")', true],
  ["all(a, b)", "b", true],
  ["a, any(b, c)", "all(any(d, c, b), a)", true],
  ["any(a, b)", "a", false],
  ["a", "all(a, b)", false],
  ["a", "any(all(a, b), c)", false],
  ["not(a)", "not(any(a, b))", false],
  ['os = "a"', 'any(os = "a, b", b)', false],
  ["a", "any()", false],
])("`@cfg(%s)` to `@cfg(%s)` keeps a function: %s", (before, after, isKept) => {
  const under = (cfg: string) => `@cfg(${cfg}) pub fn f() {}`;
  expect(changesOf(under(before), under(after))).toEqual(isKept ? [] : ["!changed f"]);
});

test("a member that implementers must write may not spread to more platforms", () => {
  const under = (cfg: string) => `pub protocol P { @cfg(${cfg}) fn f(); }`;
  expect(changesOf(under("a"), under("any(a, b)"))).toEqual(["!changed P.f"]);
});

test("a module may move if its old path leads to it", () => {
  const moved = { "mod.vr": "pub mount .b as a;", "b.vr": "pub fn f() {}" };
  expect(changesOf({ "a.vr": "pub fn f() {}" }, moved)).toEqual(["added b", "added b.f"]);
});

test("an old path may lead to an item that has not changed", () => {
  const f = "pub fn f() {}";
  const after = { "mod.vr": "pub mount .b as a; pub mount .b.f as g;", "b.vr": f };
  expect(changesOf({ "mod.vr": "pub fn g() {}", "a.vr": f, "b.vr": f }, after)).toEqual([]);
});

test("the few changes in a large API are found, in its stored form too", () => {
  const types = Array.from({ length: 5000 }, (_, n) => `pub type T${n} is { a: A };`);
  const edited = types.with(7, "").with(4321, "pub type T4321 is { a: A, b: B };");
  const [before, after] = [types, [...edited, "pub fn f() {}"].toReversed()].map((lines) =>
    parseApi(formatApi(apiOf(lines.join("\n")))),
  );
  const changes = diffApi(before!, after!).map(({ change, path }) => `${change} ${path}`);
  expect(changes).toEqual(["added T4321.b", "removed T7", "added f"]);
});

test("a removed feature is breaking", () => {
  expect(diffApi(apiOf("", ["a"]), apiOf("", ["b"]))).toEqual([
    { path: "feature a", change: "removed", breaking: true },
    { path: "feature b", change: "added", breaking: false },
  ]);
});

test("unread text is always reported, and hides no removal", () => {
  const broken = "pub struct S {}";
  expect(changesOf(broken, `\n${broken}`)).toEqual(["changed src/mod.vr"]);
  expect(changesOf("pub fn f() {}", "pub fn f( {}")).toEqual(["!removed f", "changed src/mod.vr"]);
  expect(changesOf(broken, "")).toEqual(["!changed src/mod.vr"]);
});

test("a change is shown with before and after", () => {
  const changes = diffApi(apiOf("pub fn f(a:List<Int>){}"), apiOf("pub fn f(a:&Text)->Int{}"));
  expect(changes.flatMap(describeChange)).toEqual([
    "changed `f`",
    "  before: fn f(a: List<Int>)",
    "  after:  fn f(a: &Text) -> Int",
  ]);
});

test.each([
  ["1.11.0", "1.10.0", "2.0.0"],
  ["1.2.1", "1.2.0", "2.0.0"],
  ["0.1.5", "0.1.0", "0.2.0"],
  ["0.0.2", undefined, "0.0.3"],
  ["2.0.0", undefined, "3.0.0"],
  ["1.11.0-rc.2", undefined, "2.0.0"],
])("%s is held to %s and may break in %s", (version, baseline, next) => {
  const published = ["1.10.0", "1.2.0", "1.11.0-rc.1", "0.1.0", "0.0.1", "2.0.0-rc.1"];
  expect([baselineFor(version, published), nextBreakingVersion(version)]).toEqual([baseline, next]);
});
