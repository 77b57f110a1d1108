// Verified reads from IPFS gateways, and CAR files. Its libraries are slow to load, so import it on demand.

export { writeCar } from "./car-writer.ts";
export { readGateways, withContent } from "./gateways.ts";
export type { Content } from "./unixfs.ts";
