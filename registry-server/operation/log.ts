/** From the least verbose to the most. */
export const LOG_LEVELS = ["error", "warn", "info", "debug"] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

type Fields = Readonly<Record<string, string | number | undefined>>;

export interface Log {
  /** Lets a hot path skip gathering its fields. */
  wants(level: LogLevel): boolean;
  write(level: LogLevel, message: string, fields?: Fields): void;
}

const TOKEN = /cog_[\w-]{32,}/g;
const UNPRINTABLE = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu;
const FIELD_LENGTH = 2000;

/** Calls `output` with a line of JSON for each event at `threshold` or more severe. */
export function jsonLog(threshold: LogLevel, output: (line: string) => void): Log {
  const wanted = new Set(LOG_LEVELS.slice(0, LOG_LEVELS.indexOf(threshold) + 1));
  return {
    wants: (level) => wanted.has(level),
    write(level, message, fields) {
      if (!wanted.has(level)) return;
      const entry = { time: new Date().toISOString(), level, message, ...fields };
      output(`${JSON.stringify(entry, sanitise)}\n`);
    },
  };
}

function sanitise(_key: string, value: unknown): unknown {
  if (typeof value !== "string") return value;
  return value.replace(TOKEN, "[token]").slice(0, FIELD_LENGTH).replace(UNPRINTABLE, "\uFFFD");
}
