import { CogError } from "../../../base/errors/index.ts";

/** Whether the command must stop, whatever another server would say. */
export function isLogBreach(error: unknown): error is CogError {
  return (
    error instanceof CogError && ["log-fork", "log-key-changed", "log-missing"].includes(error.code)
  );
}

/** For a read that a command can do without. */
export function unlessLogBreach(error: unknown): undefined {
  if (isLogBreach(error)) throw error;
  return undefined;
}
