import { CogError } from "../errors/index.ts";

export interface TextStyle {
  readonly encoding: "utf-8" | "utf-16le" | "utf-16be";
  readonly bom: boolean;
  /** The first line end in the file, which new lines follow. */
  readonly newline: "\n" | "\r\n";
}

/** `text` has no byte-order mark, and keeps its line ends as they were. */
export interface StyledText {
  readonly text: string;
  readonly style: TextStyle;
}

export const PLAIN_STYLE: TextStyle = { encoding: "utf-8", bom: false, newline: "\n" };

export function decodeText(bytes: Uint8Array, file: string): StyledText {
  const encoding = detectEncoding(bytes);
  const decoded = decodeStrictly(bytes, encoding, file);
  const text = decoded.replace(/^\uFEFF+/, "");
  const newline = text[text.indexOf("\n") - 1] === "\r" ? "\r\n" : "\n";
  return { text, style: { encoding, bom: text.length < decoded.length, newline } };
}

export function encodeText({ text, style }: StyledText): Buffer {
  const marked = style.bom ? `\uFEFF${text}` : text;
  if (style.encoding === "utf-8") return Buffer.from(marked);
  const littleEndian = Buffer.from(marked, "utf16le");
  return style.encoding === "utf-16le" ? littleEndian : littleEndian.swap16();
}

// Our files start with ASCII, so a zero in the first two bytes means UTF-16 without a byte-order mark.
function detectEncoding([first, second]: Uint8Array): TextStyle["encoding"] {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return "utf-16be";
  return "utf-8";
}

function decodeStrictly(bytes: Uint8Array, encoding: string, file: string): string {
  const refuse = (place: string, problem: string): CogError =>
    new CogError("invalid-encoding", `${place}: ${problem}`, { hint: "save the file as UTF-8" });
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    const lossy = new TextDecoder(encoding).decode(bytes);
    const line = lossy.slice(0, lossy.indexOf("\uFFFD")).split("\n").length;
    throw refuse(`${file}:${line}`, `this line is not valid ${encoding.toUpperCase()}`);
  }
  if (text.includes("\0"))
    throw refuse(file, "it holds zero bytes, so it is not UTF-8 or UTF-16 text");
  if (!text.includes("\n") && text.includes("\r")) {
    throw new CogError("invalid-encoding", `${file}: its lines end in a lone carriage return`, {
      hint: "save the file with LF or CRLF line ends",
    });
  }
  return text;
}
