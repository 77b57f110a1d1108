import type { HttpResponse } from "./response.ts";

const FIRST_MS = 100;
const LONGEST_MS = 10_000;

/** A server that asks for a longer wait than this is not tried again. */
export const LONGEST_WAIT_SECONDS = 60;

/** A 408 or a 429 says that nothing was done. After a 5xx nobody knows, so only a repeatable request is retried. */
export function isTransient(status: number, isRepeatable: boolean): boolean {
  return status === 408 || status === 429 || (status >= 500 && isRepeatable);
}

/** Doubles with each retry, and varies so that clients do not all retry at once. */
export function backOffMs(retry: number): number {
  return Math.min(FIRST_MS * 2 ** retry, LONGEST_MS) * (1 + Math.random() / 2);
}

/** The seconds that `Retry-After` asks for. A date counts from the server's clock, as ours may be off. */
export function retryAfterSeconds({ headers }: Pick<HttpResponse, "headers">): number {
  const text = headers["retry-after"]?.trim() ?? "";
  if (/^\d+(?:\.\d+)?$/.test(text)) return Math.ceil(Number(text));
  const now = httpDate(headers.date ?? "") || Date.now();
  return Math.max(0, Math.ceil((httpDate(text) - now) / 1000) || 0);
}

// `Date.parse` alone finds a date in nearly anything, and reads one without a zone as local.
function httpDate(text: string): number {
  if (!/^[a-z]{3}.*\d\d:\d\d:\d\d/i.test(text)) return NaN;
  return Date.parse(text.endsWith("GMT") ? text : `${text} GMT`);
}
