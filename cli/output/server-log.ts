import { jsonLog, type Log, type LogLevel } from "../../registry-server/index.ts";

const BACKLOG_BYTES = 1024 * 1024;
const FLUSH_MS = 1000;

/** A log on stderr that loses lines, and says so, before it holds up or ends the server. */
export function openServerLog(level: LogLevel): Log {
  const { stderr } = process;
  let dropped = 0;
  const log = jsonLog(level, (line) => {
    if (stderr.writableLength < BACKLOG_BYTES) stderr.write(line);
    else dropped++;
  });
  stderr.on("drain", () => {
    if (dropped > 0) log.write("error", "log lines were dropped", { count: dropped });
    dropped = 0;
  });
  return log;
}

/** Lines that nobody reads would keep the process alive for ever. */
export function closeServerLog(): void {
  if (process.stderr.writableLength > 0) setTimeout(() => process.exit(), FLUSH_MS).unref();
}
