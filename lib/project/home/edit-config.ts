import { readText, writeAtomic } from "../../base/files/index.ts";
import { LIMITS } from "../../base/limits.ts";
import { encodeText, PLAIN_STYLE } from "../../base/text/index.ts";
import type { TomlEditor } from "../../base/toml-edit/index.ts";
import type { WritableValue } from "../../base/toml/index.ts";
import { parseConfig } from "./config.ts";
import type { Home } from "./home.ts";

/** Sets one value of `config.toml`, and leaves every other byte. */
export function saveSetting(
  home: Home,
  path: readonly string[],
  value: WritableValue,
): Promise<void> {
  return editConfig(home, (editor) => {
    editor.remove(path);
    editor.set(path, value);
  });
}

/** Writes `config.toml` once, and only if it is still valid after `edit`. */
export async function editConfig(
  { configPath }: Home,
  edit: (editor: TomlEditor) => void,
): Promise<void> {
  // Loaded here, since every command reads the home and few change it.
  const { TomlEditor: Editor } = await import("../../base/toml-edit/index.ts");
  const editor = new Editor(
    readText(configPath, LIMITS.configBytes) ?? { text: "", style: PLAIN_STYLE },
  );
  edit(editor);
  parseConfig(editor.result().text, configPath);
  writeAtomic(configPath, encodeText(editor.result()), { followLink: true });
}
