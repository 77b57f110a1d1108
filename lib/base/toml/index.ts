// Reading TOML into checked values, with errors that point into the file.

export { refuseImpossibleDates } from "./dates.ts";
export { type TomlPath, TomlReader } from "./reader.ts";
export { isStrings, isTable, parseToml, type Table } from "./parse.ts";
export { describeType, fieldOf, type Fields, formOf, type Shape, shape } from "./shape.ts";
export { tomlKey, tomlString, tomlValue, type WritableValue } from "./write.ts";
