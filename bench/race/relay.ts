// Passes connections on to a loopback port, holding all data for half a round trip each way.
// With a third argument it renames the field by which a batch asks for proofs, so the registry seems to have no log.

import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import { say } from "../support/processes.ts";

const [port, roundTrip] = [Number(process.argv[2]), Number(process.argv[3])];
const hidesLog = process.argv[4] !== undefined;

function withoutLogField(chunk: Buffer): Buffer {
  return Buffer.from(chunk.toString("latin1").replace('"log":', '"nop":'), "latin1");
}

// Timers of one length fire in the order that they were set, so the bytes stay in order.
function delay(from: Socket, to: Socket, change = (chunk: Buffer): Buffer => chunk): void {
  from.on("data", (chunk) => setTimeout(() => to.write(change(chunk)), roundTrip / 2));
  from.on("end", () => setTimeout(() => to.end(), roundTrip / 2));
  from.on("error", () => to.destroy());
}

const options = { allowHalfOpen: true, noDelay: true };
const relay = createServer(options, (client) => {
  const server = connect({ ...options, host: "127.0.0.1", port });
  delay(client, server, hidesLog ? withoutLogField : undefined);
  delay(server, client);
});
relay.listen(0, "127.0.0.1", 1024, () =>
  say(`http://127.0.0.1:${(relay.address() as AddressInfo).port}`),
);
