export type WritableValue =
  | string
  | boolean
  | number
  | readonly string[]
  | { readonly [key: string]: WritableValue | undefined };

/** JSON's escapes are valid in TOML, which also needs DEL escaped. */
export function tomlString(text: string): string {
  return JSON.stringify(text).replaceAll("\x7f", "\\u007f");
}

export function tomlKey(key: string): string {
  return /^[A-Za-z0-9_-]+$/.test(key) ? key : tomlString(key);
}

/** A value on one line; `undefined` fields of a table are left out. */
export function tomlValue(value: WritableValue): string {
  if (typeof value === "string") return tomlString(value);
  if (typeof value !== "object") return String(value);
  if (Array.isArray(value)) return `[${value.map(tomlString).join(", ")}]`;
  const fields = Object.entries(value).flatMap(([key, field]) =>
    field === undefined ? [] : [`${tomlKey(key)} = ${tomlValue(field)}`],
  );
  return `{ ${fields.join(", ")} }`;
}
