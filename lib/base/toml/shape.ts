// The keys and types that a TOML file may have, written as the part of JSON Schema that says so.

import { isTable } from "./parse.ts";

export interface Shape {
  readonly description?: string;
  readonly type?: "string" | "boolean" | "integer" | "number" | "array" | "object";
  readonly const?: true;
  /** For editors. The code that reads the value checks it, as it does `required`. */
  readonly enum?: readonly (string | number)[];
  readonly required?: readonly string[];
  readonly items?: Shape;
  readonly properties?: Fields;
  /** The shape under every other key; `false` if there may be none. */
  readonly additionalProperties?: Shape | false;
  readonly anyOf?: readonly Shape[];
}

export type Fields = Readonly<Record<string, Shape>>;

const typed =
  (type: NonNullable<Shape["type"]>, more?: Shape) =>
  (description?: string): Shape => ({ ...(description && { description }), type, ...more });

export const shape = {
  string: typed("string"),
  boolean: typed("boolean"),
  integer: typed("integer"),
  number: typed("number"),
  strings: typed("array", { items: { type: "string" } }),
  /** A table whose keys are not cog's to judge. */
  anyTable: typed("object"),
  list: (description: string, items: Shape): Shape => ({ description, type: "array", items }),
  table: (description: string, properties: Fields, required?: readonly string[]): Shape => ({
    description,
    type: "object",
    properties,
    additionalProperties: false,
    ...(required && { required }),
  }),
  /** A table whose keys the user chooses. */
  map: (description: string, values: Shape): Shape => ({
    description,
    type: "object",
    additionalProperties: values,
  }),
  either: (description: string | undefined, ...anyOf: Shape[]): Shape => ({
    ...(description && { description }),
    anyOf,
  }),
};

export function fieldOf({ properties = {} }: Shape, key: string): Shape | undefined {
  return Object.hasOwn(properties, key) ? properties[key] : undefined;
}

/** The alternative of `wanted` that has the type of `value`, if one does. */
export function formOf(wanted: Shape, value: unknown): Shape | undefined {
  const forms = formsOf(wanted).filter((form) => hasType(form, value));
  const knows = (form: Shape): boolean =>
    isTable(value) && (form.required ?? []).every((key) => key in value);
  return forms.find(knows) ?? forms[0];
}

const TYPE_WORDS = {
  string: "a string in quotes",
  boolean: "true or false",
  integer: "a whole number",
  number: "a number",
  array: "a list",
  object: "a table",
} as const;

/** Completes "it must be". */
export function describeType(wanted: Shape): string {
  if (wanted.const) return "true";
  const words = formsOf(wanted).flatMap(({ type, items }) =>
    items?.type === "string" ? "a list of strings" : type ? TYPE_WORDS[type] : [],
  );
  return [...new Set(words)].join(", or ");
}

function formsOf(wanted: Shape): readonly Shape[] {
  return wanted.anyOf?.flatMap(formsOf) ?? [wanted];
}

function hasType({ type, items, const: only }: Shape, value: unknown): boolean {
  if (only !== undefined) return value === only;
  switch (type) {
    case undefined:
      return true;
    // JSON has no dates, and editors treat TOML's as strings.
    case "string":
      return typeof value === "string" || value instanceof Date;
    case "boolean":
      return typeof value === "boolean";
    case "integer":
      return typeof value === "bigint";
    case "number":
      return typeof value === "bigint" || typeof value === "number";
    case "array":
      return Array.isArray(value) && value.every((item) => formOf(items ?? {}, item));
    case "object":
      return isTable(value);
  }
}
