import { LIMITS } from "../base/limits.ts";
import { byteSize, excerpt } from "../base/text/index.ts";
import { invalidArchive } from "./errors.ts";
import type { ArchiveSink } from "./model.ts";
import { quoted } from "./paths.ts";
import {
  areZeros,
  BLOCK,
  type Extension,
  paddingAfter,
  readHeader,
  readLongName,
  readPax,
  type TarHeader,
} from "./tar-header.ts";

type FileReceiver = Omit<ArchiveSink, "abort">;
type State = "header" | "file" | "padding" | "end";

const EXTENSION_READERS: Readonly<Record<string, (body: Buffer) => Extension>> = {
  x: readPax,
  L: readLongName,
};
const TYPE_NAMES: Readonly<Record<string, string>> = {
  1: "a hard link",
  2: "a symbolic link",
  3: "a device",
  4: "a device",
  5: "a folder",
  6: "a pipe",
  K: "a link",
};
const SPECIAL_BITS = 0o7000;

/** Splits a tar of regular files, fed in pieces of any size, and hands the files on. */
export class TarReader {
  readonly #receiver: FileReceiver;
  #state: State = "header";
  /** Bytes that the present state still takes. */
  #left = BLOCK;
  #padding = 0;
  /** The start of a header or extension whose end has not arrived. */
  #buffered: Buffer[] = [];
  /** Set while the body of an extension is due in place of a header. */
  #readExtension: ((body: Buffer) => Extension) | undefined;
  #extension: Extension | undefined;

  constructor(receiver: FileReceiver) {
    this.#receiver = receiver;
  }

  feed(chunk: Buffer): void {
    for (let at = 0; at < chunk.length;) {
      const start = at;
      at = Math.min(chunk.length, at + this.#left);
      this.#left -= at - start;
      if (this.#state === "file") this.#receiver.write(chunk.subarray(start, at));
      else if (this.#state === "header") this.#buffered.push(chunk.subarray(start, at));
      else this.#requireZeros(chunk, start, at);
      while (this.#left === 0) this.#advance();
    }
  }

  /** The data is over, so the two zero blocks that end a tar must have come. */
  finish(): void {
    if (this.#state !== "end" || this.#left > LIMITS.tarPaddingBytes + 1)
      throw invalidArchive("its tar data is cut short");
  }

  #advance(): void {
    switch (this.#state) {
      case "header":
        return this.#readBuffered();
      case "file":
        this.#receiver.close();
        return this.#expect("padding", this.#padding);
      case "padding":
        return this.#expect("header", BLOCK);
      case "end":
        throw invalidArchive(`over ${byteSize(LIMITS.tarPaddingBytes)} of zeros follow its end`);
    }
  }

  #expect(state: State, bytes: number): void {
    this.#state = state;
    this.#left = bytes;
  }

  #readBuffered(): void {
    const bytes = joined(this.#buffered);
    this.#buffered = [];
    if (this.#readExtension !== undefined) {
      this.#extension = this.#readExtension(bytes);
      this.#readExtension = undefined;
      return this.#expect("padding", this.#padding);
    }
    const header = readHeader(bytes);
    const readExtension = header && EXTENSION_READERS[header.type];
    if (this.#extension !== undefined && (header === undefined || readExtension !== undefined))
      throw invalidArchive("an extended tar header is not followed by its file");
    if (header === undefined) return this.#expect("end", BLOCK + LIMITS.tarPaddingBytes + 1);
    this.#padding = paddingAfter(header.size);
    if (readExtension === undefined) return this.#openFile(header);
    if (header.size > LIMITS.tarHeaderBytes)
      throw invalidArchive(`an extended tar header is over ${byteSize(LIMITS.tarHeaderBytes)}`);
    this.#readExtension = readExtension;
    this.#expect("header", header.size);
  }

  #openFile(header: TarHeader): void {
    const { type, mode, size } = header;
    const path = this.#extension?.path ?? header.path;
    if (type !== "0") {
      const kind = TYPE_NAMES[type] ?? `of the tar type \`${excerpt(type)}\``;
      throw invalidArchive(`${quoted(path)} is ${kind}, but a cog holds only regular files`);
    }
    if (mode & SPECIAL_BITS)
      throw invalidArchive(`${quoted(path)} has a set-user, set-group or sticky bit`);
    if (this.#extension?.size !== undefined && this.#extension.size !== String(size))
      throw invalidArchive(`${quoted(path)} has two different sizes`);
    this.#extension = undefined;
    this.#receiver.open(path, size);
    this.#expect("file", size);
  }

  #requireZeros(chunk: Buffer, start: number, end: number): void {
    for (let at = start; at < end; at += BLOCK) {
      if (areZeros(chunk, at, Math.min(end, at + BLOCK))) continue;
      throw invalidArchive(
        `there is data after the end of ${this.#state === "end" ? "the tar" : "a file"}`,
      );
    }
  }
}

/** Copies only where there is more than one piece. */
export function joined(pieces: readonly Buffer[]): Buffer {
  return (pieces.length === 1 && pieces[0]) || Buffer.concat(pieces);
}
