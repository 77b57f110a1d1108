import { parse, TomlError } from "smol-toml";
import { CogError } from "../errors/index.ts";
import { isRealDay } from "../text/index.ts";
import type { TomlSource } from "./parse.ts";

const DAY = /\d{4}-\d\d-\d\d/g;

/**
 * The TOML library reads `2027-02-30` as 2 March. This is for the user's own files, once they have
 * parsed; a dependency that has such a date must still install.
 */
export function refuseImpossibleDates({ text, file, code }: TomlSource): void {
  // A letter for the last digit leaves keys, strings and comments valid, and breaks only dates.
  const marked = text.replace(DAY, (day) =>
    isRealDay(day) ? day : day.slice(0, -1) + "abcdefghij".charAt(Number(day.at(-1))),
  );
  if (marked === text) return;
  try {
    parse(marked, { integersAsBigInt: true });
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const { line, column } = error;
    const day = text.split("\n")[line - 1]?.slice(column - 1, column + 9);
    throw new CogError(code, `${file}:${line}:${column}: invalid date: there is no day ${day}`, {
      hint: "write a day of the calendar, as YYYY-MM-DD",
    });
  }
}
