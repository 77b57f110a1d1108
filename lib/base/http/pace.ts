import { CogError } from "../errors/index.ts";

/**
 * Passes chunks on, and fails once the sender is more than `graceSeconds` behind `bytesPerSecond`.
 * Earlier speed earns no more than that grace, and time that the reader spends does not count.
 */
export async function* paced(
  body: AsyncIterable<Uint8Array>,
  origin: string,
  bytesPerSecond: number,
  graceSeconds: number,
): AsyncIterable<Uint8Array> {
  let slack = graceSeconds;
  let askedAt = performance.now();
  for await (const chunk of body) {
    const waited = (performance.now() - askedAt) / 1000;
    slack = Math.min(graceSeconds, slack - waited + chunk.length / bytesPerSecond);
    if (slack < 0) {
      throw new CogError("too-slow", `${origin} sends less than ${bytesPerSecond} bytes a second`, {
        hint: "if your connection is that slow, lower `[http] low-speed-limit` in config.toml",
      });
    }
    yield chunk;
    askedAt = performance.now();
  }
}
