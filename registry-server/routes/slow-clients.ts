import type { IncomingMessage, Server } from "node:http";
import { LIMITS } from "../../lib/base/limits.ts";
import type { TimeoutOptions } from "../options.ts";

/** How often Node enforces `headersTimeout`. It can be set only when the server is created. */
export const TIMEOUT_CHECK_MS = 1000;

/** A body has a minimum rate and no deadline, so a large upload may take as long as it needs. */
export function dropSlowClients(server: Server, { clientTimeout = 30 }: TimeoutOptions): void {
  server.headersTimeout = clientTimeout * 1000;
  server.on("request", (request: IncomingMessage) => {
    const { headers } = request;
    if (headers["content-length"] ?? headers["transfer-encoding"]) watch(request, clientTimeout);
  });
}

function watch(request: IncomingMessage, seconds: number): void {
  const { socket } = request;
  let seen = socket.bytesRead;
  const timer = setInterval(() => {
    const isSlow = socket.bytesRead - seen < seconds * LIMITS.leastUploadBytesPerSecond;
    seen = socket.bytesRead;
    if (request.complete || socket.destroyed) clearInterval(timer);
    // Unread bytes mean that the server is the slow side.
    else if (isSlow && request.readableLength === 0) socket.destroy();
  }, seconds * 1000).unref();
  request.once("close", () => clearInterval(timer));
}
