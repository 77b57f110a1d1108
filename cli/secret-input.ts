import { createInterface } from "node:readline";
import { Writable } from "node:stream";
import { readBody } from "../lib/base/http/index.ts";
import { LIMITS } from "../lib/base/limits.ts";
import { decodeText } from "../lib/base/text/index.ts";

export async function readPipedSecret(): Promise<string> {
  return decodeText(
    await readBody(process.stdin, LIMITS.configBytes),
    "standard input",
  ).text.trim();
}

/** Reads a line from the terminal without echoing it. */
export function promptForSecret(prompt: string): Promise<string> {
  const nowhere = new Writable({ write: (_chunk, _encoding, done) => done() });
  const lines = createInterface({ input: process.stdin, output: nowhere, terminal: true });
  process.stderr.write(prompt);
  return new Promise((resolve) => {
    lines.once("line", (line) => {
      resolve(line.trim());
      lines.close();
    });
    lines.once("close", () => {
      process.stderr.write("\n");
      resolve("");
    });
  });
}
