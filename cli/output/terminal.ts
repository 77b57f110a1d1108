const STYLES = { red: "1;31", green: "1;32", yellow: "1;33", cyan: "1;36", bold: "1" } as const;

// Control characters except line feed and tab, and the marks that reorder text.
// oxlint-disable-next-line no-control-regex
const CONTROL_CHARACTERS = /[\0-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g;

export const COLOUR_CHOICES = ["auto", "always", "never"] as const;

let colourChoice = "auto";

/** Escapes the characters that a terminal would interpret instead of display. */
export function inert(text: string): string {
  return text.replace(
    CONTROL_CHARACTERS,
    (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

export function isInteractive(): boolean {
  return process.stderr.isTTY && process.env.TERM !== "dumb";
}

/** For `--color`, which wins over the environment unless it is `auto`. */
export function chooseColour(choice: string | undefined): void {
  colourChoice = choice ?? "auto";
}

function hasColour(): boolean {
  if (colourChoice !== "auto") return colourChoice === "always";
  const { NO_COLOR, FORCE_COLOR, CLICOLOR_FORCE, CLICOLOR } = process.env;
  if (NO_COLOR) return false;
  if (FORCE_COLOR) return FORCE_COLOR !== "0" && FORCE_COLOR !== "false";
  if (CLICOLOR_FORCE && CLICOLOR_FORCE !== "0") return true;
  return isInteractive() && CLICOLOR !== "0";
}

/** Colours text that goes to stderr. */
export function paint(style: keyof typeof STYLES, text: string): string {
  return hasColour() ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text;
}

/** A command's data: one line on stdout. */
export function print(text: string): void {
  process.stdout.write(`${inert(text)}\n`);
}

/** The escapes that `inert` adds are JSON's own, so the value reads back the same. */
export function printJson(value: unknown): void {
  print(JSON.stringify(value));
}
