// `CogError` as other programs see it: the same class, with `code` typed as any string, because
// they may make errors with codes of their own and compare with those of a newer registry.

import { CogError as CheckedError, type ErrorDetails } from "../base/errors/index.ts";

export interface CogError extends Omit<CheckedError, "code"> {
  readonly code: string;
}

export const CogError = CheckedError as new (
  code: string,
  message: string,
  details?: ErrorDetails,
) => CogError;
