import { expect, test } from "vitest";
import { PLAIN_STYLE } from "../../lib/base/text/index.ts";
import { TomlEditor } from "../../lib/base/toml-edit/index.ts";

function edited(text: string, change: (editor: TomlEditor) => void): string {
  const editor = new TomlEditor({ text, style: PLAIN_STYLE });
  change(editor);
  return editor.result().text;
}

test.each([
  ["an empty file", "", '[deps]\nm = "1"\n'],
  ["an empty table", "[deps] # none\n\n[x]\n", '[deps] # none\nm = "1"\n\n[x]\n'],
  [
    "a sorted table",
    "[deps]\n  a = 1\n  # on z\n  z = 1\n",
    '[deps]\n  a = 1\n  m = "1"\n  # on z\n  z = 1\n',
  ],
  [
    "an unsorted table",
    "[deps]\nz = 1\na = [\n 1,\n] # a\n",
    '[deps]\nz = 1\na = [\n 1,\n] # a\nm = "1"\n',
  ],
  ["a file with no last line end", "[deps]\na = 1", '[deps]\na = 1\nm = "1"'],
  ["an inline table", "deps = { a = 1 }\n", 'deps = { a = 1, m = "1" }\n'],
  ["dotted keys", "deps.a = 1\n[x]\n", 'deps.a = 1\ndeps.m = "1"\n[x]\n'],
  ["sub-tables only", "[deps.a]\nv = 1\n", '[deps.a]\nv = 1\n\n[deps]\nm = "1"\n'],
  [
    "a look-alike in a string",
    's = """\n[deps]\n😀"""\n',
    's = """\n[deps]\n😀"""\n\n[deps]\nm = "1"\n',
  ],
  ["a quoted key", '[deps]\n"m"  =  0 # old\n', '[deps]\n"m"  =  "1" # old\n'],
  ["single quotes", "[deps]\nm = '0'\n", "[deps]\nm = '1'\n"],
])("a value is set in %s", (_form, before, after) => {
  expect(edited(before, (editor) => editor.set(["deps", "m"], "1"))).toBe(after);
});

test.each([
  ["a line", "[deps]\n# stays\nm = 1 # goes\nz = 1\n", "[deps]\n# stays\nz = 1\n"],
  ["a last line", "[deps]\na = 1\nm = 1", "[deps]\na = 1"],
  ["a value of many lines", "[deps]\nm = {\n  v = 1,\n}\nz = 1\n", "[deps]\nz = 1\n"],
  ["a table of its own", "[deps.m]\nv = 1\n\n# on x\n[x]\n", "\n# on x\n[x]\n"],
  ["dotted keys", "[deps]\nm.v = 1\nz = 1\nm.w = 1\n", "[deps]\nz = 1\n"],
  ["a first inline field", "deps = { m = 1, z = 1 }\n", "deps = { z = 1 }\n"],
  ["a last inline field", "deps = { a = 1, m = 1 }\n", "deps = { a = 1 }\n"],
])("a key is removed as %s", (_form, before, after) => {
  expect(edited(before, (editor) => editor.remove(["deps", "m"]))).toBe(after);
});

test("an item on a line of its own goes with its line", () => {
  const before = 'list = [\n  "a",\n  "m", # goes\n  "z",\n]\n';

  expect(edited(before, (editor) => editor.removeItems(["list"], (item) => item === "m"))).toBe(
    'list = [\n  "a",\n  "z",\n]\n',
  );
});

test.each([
  ["[]", '["m"]'],
  ["[ 'a' ] # note", `[ 'a', "m" ] # note`],
  ['["a",]', '["a", "m",]'],
  ['[\n  "a", # why\n]', '[\n  "a", # why\n  "m",\n]'],
  ['[\n  "a" # why\n]', '[\n  "a", # why\n  "m"\n]'],
  ['[\n  "a"\n]', '[\n  "a",\n  "m"\n]'],
  ['[\n  "a"]', '[\n  "a", "m"]'],
  ["[ # none yet\n]", '["m" # none yet\n]'],
])("an item joins %j in its layout", (before, after) => {
  expect(edited(`list = ${before}\n`, (editor) => editor.addItem(["list"], "m"))).toBe(
    `list = ${after}\n`,
  );
});

test("single quotes give way to a value that they cannot hold", () => {
  expect(edited("m = '0'\n", (editor) => editor.set(["m"], "it's"))).toBe(`m = "it's"\n`);
});

test("text that cannot be edited is refused with its file and line", () => {
  const file = { text: "a = 1\nb = 2027-02-30\n", style: PLAIN_STYLE, path: "verum.toml" };
  expect(() => new TomlEditor(file)).toThrow(
    expect.objectContaining({
      code: "invalid-manifest",
      message: expect.stringMatching(/^verum.toml:2: /),
    }),
  );
});
