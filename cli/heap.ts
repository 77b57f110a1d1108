import { setFlagsFromString } from "node:v8";

/** For commands that read APIs. On a large machine V8 would let the heap grow to four times what is in use. */
export function keepHeapSmall(): void {
  setFlagsFromString("--heap-growing-percent=20");
}
