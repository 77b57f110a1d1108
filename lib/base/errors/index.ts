// Failures that a user can act on. Libraries throw them; only `cli/` and the routes word them.

export interface ErrorDetails {
  /** Lines that say why, most direct first. */
  readonly causes?: readonly string[] | undefined;
  /** The next step. */
  readonly hint?: string | undefined;
}

export class CogError extends Error {
  override readonly name = "CogError";
  /** Stable and kebab-case; scripts may match on it, so a code is never reused. */
  readonly code: string;
  readonly causes: readonly string[];
  readonly hint: string | undefined;

  constructor(code: string, message: string, details: ErrorDetails = {}) {
    super(message);
    this.code = code;
    this.causes = details.causes ?? [];
    this.hint = details.hint;
  }
}

/** The `ENOENT`-style code of an error from Node or a driver. */
export function systemCode(error: unknown): string | undefined {
  if (error instanceof CogError || !(error instanceof Error) || !("code" in error))
    return undefined;
  return typeof error.code === "string" ? error.code : undefined;
}

export function messageOf(error: unknown): string {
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
