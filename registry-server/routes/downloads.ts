import type { FastifyInstance } from "fastify";
import { DownloadCounter } from "../domain/downloads.ts";
import type { Metadata } from "../storage/index.ts";

/** Call before adding routes. */
export function countDownloads(
  app: FastifyInstance,
  metadata: Metadata,
  warn: (message: string) => void,
): void {
  const counter = new DownloadCounter(metadata.downloads, warn);
  app.decorate("downloads", counter);
  app.addHook("onClose", () => counter.flush());
}

export function downloadsOf(scope: FastifyInstance): DownloadCounter {
  return scope.getDecorator<DownloadCounter>("downloads");
}
