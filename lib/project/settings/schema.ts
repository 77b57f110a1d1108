import { MANIFEST_SHAPE } from "../../formats/manifest/index.ts";
import { CONFIG_SHAPE } from "../home/index.ts";

export const SCHEMA_NAMES = ["manifest", "config"] as const;
export type SchemaName = (typeof SCHEMA_NAMES)[number];

/** Draft 7, which is the one that TOML editors know best. */
export function jsonSchema(name: SchemaName): object {
  const $schema = "http://json-schema.org/draft-07/schema#";
  return name === "manifest"
    ? { $schema, title: "verum.toml", ...MANIFEST_SHAPE }
    : { $schema, title: "config.toml", ...CONFIG_SHAPE };
}
