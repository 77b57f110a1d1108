import { createInterface } from "node:readline";
import { Writable } from "node:stream";
import { readBody } from "../lib/base/http/index.ts";
import { LIMITS } from "../lib/base/limits.ts";
import { decodeText } from "../lib/base/text/index.ts";

/** A secret from stdin or, on a terminal, typed unseen after `prompt`. */
export async function readSecret(prompt: string): Promise<string> {
  if (process.stdin.isTTY) return (await askUnseen(prompt)).trim();
  return decodeText(
    await readBody(process.stdin, LIMITS.configBytes),
    "standard input",
  ).text.trim();
}

function askUnseen(prompt: string): Promise<string> {
  const nowhere = new Writable({ write: (_chunk, _encoding, done) => done() });
  const lines = createInterface({ input: process.stdin, output: nowhere, terminal: true });
  process.stderr.write(prompt);
  return new Promise((resolve) => {
    lines.once("line", (line) => {
      resolve(line);
      lines.close();
    });
    lines.once("close", () => {
      process.stderr.write("\n");
      resolve("");
    });
  });
}
