// On a large machine V8 lets its heap grow to four times what is in use, and reading a large API
// would take hundreds of megabytes more than it needs.

import { setFlagsFromString } from "node:v8";

export function keepHeapSmall(): void {
  setFlagsFromString("--heap-growing-percent=10");
  setFlagsFromString("--semi-space-growth-factor=1");
}
