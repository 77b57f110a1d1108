import { readText, writeAtomic } from "../../base/files/index.ts";
import { LIMITS } from "../../base/limits.ts";
import { encodeText, PLAIN_STYLE } from "../../base/text/index.ts";
import type { WritableValue } from "../../base/toml/index.ts";
import { parseConfig } from "./config.ts";
import type { Home } from "./home.ts";

/** Sets one value of `config.toml`, and leaves every other byte. */
export async function saveSetting(
  { configPath }: Home,
  path: readonly string[],
  value: WritableValue,
): Promise<void> {
  // Loaded here, since every command reads the home and few change it.
  const { TomlEditor } = await import("../../base/toml-edit/index.ts");
  const editor = new TomlEditor(
    readText(configPath, LIMITS.configBytes) ?? { text: "", style: PLAIN_STYLE },
  );
  editor.remove(path);
  editor.set(path, value);
  parseConfig(editor.result().text, configPath);
  writeAtomic(configPath, encodeText(editor.result()), { followLink: true });
}
