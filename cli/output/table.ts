import { excerpt } from "../../lib/base/text/index.ts";
import { print } from "./terminal.ts";

/** One long cell would pad every row to its width. */
const CELL_LENGTH = 1000;

/** Rows in aligned columns. A cell stays on its line, whoever wrote it. */
export function printTable(rows: readonly (readonly string[])[], indent: string = ""): void {
  const cells = rows.map((row) =>
    row.map((cell) => excerpt(cell, CELL_LENGTH).replace(/\s+/g, " ")),
  );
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
