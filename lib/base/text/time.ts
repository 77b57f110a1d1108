const DAY = /^(\d{4})-(\d\d)-(\d\d)$/;
const TIME =
  /^(\d{4}-\d\d-\d\d)(?:[T ]((?:[01]\d|2[0-3]):\d\d(?::\d\d(?:\.\d+)?)?))? ?(Z|[+-]\d\d:?\d\d)?$/i;

/** Whether the calendar has this `YYYY-MM-DD`. `Date` would take 30 February for a day in March. */
export function isRealDay(text: string): boolean {
  const [, year = 0, month = 0, day = 0] = DAY.exec(text)?.map(Number) ?? [];
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
}

/**
 * An ISO 8601 date or time in milliseconds, or `undefined` if there is no such moment. A date alone
 * is its start. Without an offset it is UTC, so that every machine agrees.
 */
export function parseTime(text: string): number | undefined {
  const [, day = "", time = "00:00", offset = "Z"] = TIME.exec(text) ?? [];
  const ms = isRealDay(day) ? Date.parse(`${day}T${time}${offset}`) : Number.NaN;
  return Number.isNaN(ms) ? undefined : ms;
}
