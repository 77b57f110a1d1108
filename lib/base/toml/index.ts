// Reading TOML into checked values, with errors that point into the file.

export { refuseImpossibleDates } from "./dates.ts";
export { TomlReader } from "./reader.ts";
export { isStrings, isTable, parseToml, type Table } from "./parse.ts";
export { tomlKey, tomlString, tomlValue, type WritableValue } from "./write.ts";
