import { excerpt } from "../../lib/text/index.ts";
import { print } from "./terminal.ts";

const CELL_LENGTH = 1000;

/** Aligned rows on stdout. A row is one line, whatever its cells hold. */
export function printColumns(rows: readonly (readonly string[])[], indent: string = ""): void {
  const cells = rows.map((row) => row.map((cell) => excerpt(cell, CELL_LENGTH)));
  const widths: number[] = [];
  for (const row of cells)
    for (const [column, cell] of row.entries())
      widths[column] = Math.max(widths[column] ?? 0, cell.length);
  for (const row of cells)
    print(
      indent +
        row
          .map((cell, column) => cell.padEnd(widths[column] ?? 0))
          .join("  ")
          .trimEnd(),
    );
}
