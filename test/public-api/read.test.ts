import { expect, test } from "vitest";
import { isApiSource } from "../../lib/public-api/index.ts";
import { LIMITS } from "../../lib/base/limits.ts";
import { apiOf, changesOf, pathsOf } from "./sources.ts";

test.each([
  '"} pub fn no() {\\""',
  '"""a " } \\"""',
  'r#"a " } \\"#',
  'f"{{ {m.get("}")} {c == \'"\'}"',
  "sql#\"select '}'\"",
  "interval#[0, 1)",
  "'}'",
  "b'\\''",
  "'\\u{7d}'",
  "'😀'",
  "x as &'a T",
  "/* /* } */ pub fn no() {} */",
  "// }\n",
])("a body may hold %s", (code) => {
  const api = apiOf(`pub fn a() { ${code} } pub fn b() {}`);
  expect([api.items.map((item) => item.path), api.unread]).toEqual([["a", "b"], []]);
});

test.each([
  ["public pure async fn f<T: Eq>(x: &mut T) throws(E) -> Int{> 0} using [Db] where T: Ord", " {}"],
  ["pub fn f(n: Int) -> Int requires n > 0 ensures result < n", " = n;"],
  ['pub extern "C" fn f()', ";"],
  ["pub const fn f() -> Int", " { 1 }"],
  ["pub fn* f() -> Int", " { yield 1; }"],
  ["pub theorem f(n: Int) ensures n == n", " proof by auto;"],
  ["pub axiom f(n: Int) -> Bool", ";"],
  ["pub static mut f: Int", " = 0;"],
  ["pub let f: Site", " = Site { a: 1 };"],
  ["pub pattern f(n: Int) -> Bool", " = n > 0;"],
  ["pub meta f(input)", " { x => x }"],
  ["pub using f = [A, B]", ";"],
  ["pub type affine f is Int where |n| { n > 0 }", ";"],
])("`%s` is read to its end", (head, body) => {
  const { items, unread } = apiOf(`${head}${body} fn hidden() {}`);
  const sorted = (text: string): string[] => (text.match(/\w+|\S/g) ?? []).toSorted();
  expect(unread).toEqual([]);
  expect(items.map((item) => sorted(item.signature))).toEqual([sorted(head.replace(/^\w+/, ""))]);
});

test("restricted, private and test-only items are not public", () => {
  expect(
    pathsOf(`pub(cog) fn a() {} public(in x.y) fn b() {} internal fn c() {} fn d() {}
      @cfg(test) pub fn e() {} type Hidden is (); implement Hidden { pub fn f() {} }
      type Secret is protocol {}; implement Secret for Int {}
      module inner { pub fn g() {} } pub module outer { pub fn h() {} }`),
  ).toEqual(["outer", "outer.h"]);
});

test("files are modules, and a private one shows only what is re-exported", () => {
  expect(
    pathsOf({
      "src/mod.vr": "module gears; module inner; pub mount gears.inner.{a as b, deep.*};",
      "src/inner/mod.vr": "pub fn a() {} pub fn hidden() {}",
      "src/inner/deep.vr": "pub fn c() {} fn d() {}",
      "src/net/tcp.vr": "module gears.net.tcp; pub fn e() {}",
    }),
  ).toEqual(["b", "c", "net", "net.tcp", "net.tcp.e"]);
});

test("`lib.vr` is the module `lib` to users, and still the root within its cog", () => {
  expect(
    pathsOf({
      "src/lib.vr": "module gears; module inner; pub mount gears.inner.a; pub type T is ();",
      "src/inner.vr":
        "pub fn a() {} pub fn hidden() {} mount cog.T as U; implement U { pub fn b() {} }",
      "src/mod.vr": "pub fn top() {}",
    }),
  ).toEqual(["lib", "lib.T", "lib.T.b", "lib.a", "top"]);
  expect(changesOf({ "src/lib.vr": "pub fn f() {}" }, { "src/mod.vr": "pub fn f() {}" })).toEqual([
    "added f",
    "!removed lib",
    "!removed lib.f",
  ]);
});

test("only what the compiler loads is API", () => {
  const [f, broken] = ["pub fn f() {}", "pub fn ("];
  const skipped = {
    "tools/a.vr": f,
    "tools/b.vr": broken,
    "src/test_a.vr": f,
    "src/target/a.vr": f,
  };

  expect(apiOf({ "src/mod.vr": f, ...skipped })).toEqual(apiOf(f));
});

test("a dependency's item is not taken for a namesake in the cog", () => {
  const { items } = apiOf("module error { pub type Error is (); } pub mount other.error.Error;");
  expect(items.map((item) => item.signature)).toEqual(["mount other.error.Error"]);
});

test("modules that mount each other come to an end", () => {
  const paths = pathsOf({
    "a.vr": "pub mount b.*; pub fn f() {}",
    "b.vr": "pub mount a.*; pub fn g() {}",
  });
  expect(paths).toEqual(["a", "a.f", "a.g", "b", "b.f", "b.g"]);
});

test("reading goes on after a declaration that cannot be read", () => {
  const api = apiOf(
    "pub fn a() {}\npub fn b( {\n  let x = 1;\n}\npub fn c() {}\nwhat\npub fn d() {}",
  );
  expect(api.items.map((item) => item.path)).toEqual(["a", "c", "d"]);
  expect(api.unread.map((unread) => unread.line)).toEqual([2, 6]);
});

test.each([
  ["never ends", 'pub fn a() {} "'],
  ["never ends", "/* /* */"],
  ["not valid UTF-8", Buffer.from([0x61, 0xff])],
  ["over 4 MiB", " ".repeat(LIMITS.apiSourceBytes + 1)],
  ["nested too deeply", `${"pub module a {".repeat(5000)}${"}".repeat(5000)}`],
])("a file is named when it is unread: %s", (problem, content) => {
  expect(apiOf({ "a.vr": content }).unread).toMatchObject([
    { file: "a.vr", problem: expect.stringContaining(problem) },
  ]);
});

test("UTF-16 with CRLF reads like UTF-8", () => {
  const text = "// a\npub fn a(\n  x: Int,\n) {}\n";
  const saved = Buffer.from(`\uFEFF${text.replaceAll("\n", "\r\n")}`, "utf16le");
  expect(apiOf({ "src/mod.vr": saved })).toEqual(apiOf(text));
});

test("tests, examples and programs are not API", () => {
  const api = ["src/lib.vr", "mod.vr", "src/tests/kit.vr", "math/examples.vr"];
  const others = ["tests/a.vr", "Examples/a.vr", "benches/a.vr", "src/main.vr", "build.vr", "a.md"];
  expect([...api, ...others].filter(isApiSource)).toEqual(api);
});
