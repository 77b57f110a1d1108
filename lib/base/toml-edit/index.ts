// Changing single values of a TOML file while every other byte stays.

export { TomlEditor } from "./editor.ts";
