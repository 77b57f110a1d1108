export interface ChartRow {
  readonly label: string;
  /** Milliseconds by tool. */
  readonly times: ReadonlyMap<string, number>;
}

const [WIDTH, BAR_LEFT, BAR_ROOM, BAR_STEP, ROW_GAP] = [720, 64, 580, 16, 34];

/** Bars on one scale, in colours that read on a light page and a dark one. */
export function chart(rows: readonly ChartRow[]): string {
  const longest = Math.max(...rows.flatMap(({ times }) => [...times.values()]));
  const shapes: string[] = [];
  let top = 0;
  for (const { label, times } of rows) {
    shapes.push(`<text x="0" y="${top + 22}" font-weight="600">${label}</text>`);
    top += ROW_GAP - 4;
    for (const [tool, time] of times) {
      const length = Math.max(1, Math.round((BAR_ROOM * time) / longest));
      shapes.push(
        `<text x="${BAR_LEFT - 8}" y="${top + 10}" text-anchor="end">${tool}</text>`,
        `<rect x="${BAR_LEFT}" y="${top}" width="${length}" height="12" rx="2" fill="${tool === "cog" ? "#d9730d" : "#9aa3ad"}"/>`,
        `<text x="${BAR_LEFT + length + 6}" y="${top + 10}">${Math.round(time)} ms</text>`,
      );
      top += BAR_STEP;
    }
  }
  const frame = `xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${top + 8}" font-family="sans-serif" font-size="12" fill="#76808b"`;
  return `<svg ${frame}>\n${shapes.join("\n")}\n</svg>\n`;
}
