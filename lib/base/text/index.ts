// Text as people save it and read it.

export { describeDuration, type Duration, parseDuration } from "./duration.ts";
export { decodeText, encodeText, PLAIN_STYLE, type StyledText } from "./encoding.ts";
export { hasMoreItemsThan } from "./json.ts";
export { nearest } from "./nearest.ts";
export { isRealDay, parseTime } from "./time.ts";
export { shellWord } from "./shell.ts";
export { byteSize, compareText, count, excerpt, firstOf } from "./wording.ts";
