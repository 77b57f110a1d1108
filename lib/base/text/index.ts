// Text as people save it and read it.

export { decodeText, encodeText, PLAIN_STYLE, type StyledText } from "./encoding.ts";
export { nearest } from "./nearest.ts";
export { byteSize, compareText, count, excerpt, firstOf } from "./wording.ts";
