import { parse, TomlError } from "smol-toml";
import { CogError } from "../errors/index.ts";
import { excerpt } from "../text/index.ts";

export type Table = { readonly [key: string]: unknown };

export function isTable(value: unknown): value is Table {
  return (
    typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof Date)
  );
}

export interface TomlSource {
  readonly text: string;
  /** How errors name the file. */
  readonly file: string;
  /** The code of those errors. */
  readonly code: string;
}

/** Integers are bigints, so that a document written back keeps `1` and `1.0` apart. */
export function parseToml({ text, file, code }: TomlSource): Table {
  try {
    return parse(text, { integersAsBigInt: true });
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    // The library's message goes on to quote the line, which may hold a secret.
    const problem = error.message.split("\n", 1).join().replace("Invalid TOML document: ", "");
    const conflicted = /^<{7}( |$)/m.test(text);
    throw new CogError(code, `${file}:${error.line}:${error.column}: ${excerpt(problem, 200)}`, {
      hint: conflicted ? "resolve the git conflict in this file" : "correct the TOML at that place",
    });
  }
}
