// On a large machine V8 lets its heap grow to four times what is in use, and reading a large API
// would take hundreds of megabytes more than it needs.

import { setFlagsFromString } from "node:v8";

/** A server keeps the usual room for new objects, on which its speed depends. */
export function keepHeapSmall(role: "command" | "server" = "command"): void {
  setFlagsFromString("--heap-growing-percent=15");
  if (role === "command") setFlagsFromString("--semi-space-growth-factor=1");
}
