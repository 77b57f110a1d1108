// Passes connections on to a loopback port, holding all data for half a round trip each way.

import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import { say } from "../support/processes.ts";

const [port, roundTrip] = [Number(process.argv[2]), Number(process.argv[3])];

// Timers of one length fire in the order that they were set, so the bytes stay in order.
function delay(from: Socket, to: Socket): void {
  from.on("data", (chunk) => setTimeout(() => to.write(chunk), roundTrip / 2));
  from.on("end", () => setTimeout(() => to.end(), roundTrip / 2));
  from.on("error", () => to.destroy());
}

const options = { allowHalfOpen: true, noDelay: true };
const relay = createServer(options, (client) => {
  const server = connect({ ...options, host: "127.0.0.1", port });
  delay(client, server);
  delay(server, client);
});
relay.listen(0, "127.0.0.1", 1024, () =>
  say(`http://127.0.0.1:${(relay.address() as AddressInfo).port}`),
);
