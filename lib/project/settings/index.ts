// Keys in a manifest or in `config.toml` that do not do what their writer meant.

export type { SettingFault } from "./fault.ts";
export { configFaults, projectFaults, refusalOf } from "./files.ts";
export { jsonSchema, SCHEMA_NAMES, type SchemaName } from "./schema.ts";
