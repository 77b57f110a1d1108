let closedPort: InstanceType<typeof MessageChannel>["port1"] | undefined;

/**
 * Frees a buffer that nothing uses any more, now and not at the next collection. The next archive
 * then gets the same pages, and fresh ones cost more than inflating into them does.
 */
export function releaseMemory({ buffer }: Buffer): void {
  // A smaller one may be a part of Node's shared pool.
  if (buffer.byteLength <= Buffer.poolSize || !(buffer instanceof ArrayBuffer)) return;
  if (closedPort === undefined) (closedPort = new MessageChannel().port1).close();
  closedPort.postMessage(null, [buffer]);
}
