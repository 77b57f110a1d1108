import { parse, TomlError } from "smol-toml";
import { CogError, type ErrorCode } from "../errors/index.ts";
import { excerpt } from "../text/index.ts";

export type Table = { readonly [key: string]: unknown };

export function isTable(value: unknown): value is Table {
  return (
    typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof Date)
  );
}

export function isStrings(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((item) => typeof item === "string");
}

export interface TomlSource {
  readonly text: string;
  /** How errors name the file. */
  readonly file: string;
  /** The code of those errors. */
  readonly code: ErrorCode;
}

/** Integers are bigints, so that a document written back keeps `1` and `1.0` apart. */
export function parseToml({ text, file, code }: TomlSource): Table {
  try {
    return parse(text, { integersAsBigInt: true });
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    // The library's message goes on to quote the line, which may hold a secret.
    const problem = error.message.split("\n", 1).join().replace("Invalid TOML document: ", "");
    throw new CogError(code, `${file}:${error.line}:${error.column}: ${excerpt(problem, 200)}`, {
      hint: hintFor(text, error.line),
    });
  }
}

function hintFor(text: string, line: number): string {
  if (/^<{7}( |$)/m.test(text)) return "resolve the git conflict in this file";
  // These come with text that was pasted from a page or a word processor, and are hard to see.
  const pasted = /[\u00a0\u200b\u2018\u2019\u201c\u201d]/.test(text.split("\n")[line - 1] ?? "");
  return pasted
    ? "that line has a no-break space or a curly quote: retype it"
    : "correct the TOML at that place";
}
