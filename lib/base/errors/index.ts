// Failures that a user can act on. Libraries throw them; only `cli/` and the routes print or send them.

import type { ErrorCode } from "./codes.ts";

export type { ErrorCode };

export interface ErrorDetails {
  /** Lines that say why, most direct first. */
  readonly causes?: readonly string[] | undefined;
  /** The next step. */
  readonly hint?: string | undefined;
}

export class CogError extends Error {
  override readonly name = "CogError";
  readonly code: ErrorCode;
  readonly causes: readonly string[];
  readonly hint: string | undefined;

  constructor(code: ErrorCode, message: string, details: ErrorDetails = {}) {
    super(message);
    this.code = code;
    this.causes = details.causes ?? [];
    this.hint = details.hint;
  }
}

/**
 * The only way in for a code that `ERROR_CODES` may lack: a newer registry's code is shown as sent.
 * So a `switch` over an error's code always needs a default.
 */
export function codeSentByRegistry(code: string): ErrorCode {
  return code as ErrorCode;
}

/** The `ENOENT`-style code of an error from Node or a driver. */
export function systemCode(error: unknown): string | undefined {
  if (error instanceof CogError || !(error instanceof Error) || !("code" in error))
    return undefined;
  return typeof error.code === "string" ? error.code : undefined;
}

export function messageOf(error: unknown): string {
  // Node's error for a host with several addresses has no message of its own.
  if (error instanceof AggregateError && !error.message)
    return error.errors.map(messageOf).join("; ");
  return error instanceof Error ? error.message : String(error);
}

/** Puts `message` above a `CogError`, keeping its code; any other error is returned as it is. */
export function inContext(error: unknown, message: string, hint?: string): unknown {
  if (!(error instanceof CogError)) return error;
  return new CogError(error.code, message, {
    causes: [error.message, ...error.causes],
    hint: error.hint ?? hint,
  });
}
