import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";

const TESTS = join(import.meta.dirname, "..");
const COMMAND = join(import.meta.dirname, "command.ts");

/** The files of `npm run test:quick`: those in `test/cli`, and all that never run the command. */
export function quickTests(): string[] {
  return readdirSync(TESTS, { recursive: true, encoding: "utf8" })
    .filter((path) => path.endsWith(".test.ts"))
    .filter((path) => dirname(path) === "cli" || !loadedBy(join(TESTS, path)).has(COMMAND))
    .map((path) => `test/${path}`);
}

/** `file` and the files below `test/` that it imports, directly or not. */
function loadedBy(file: string): Set<string> {
  const files = new Set([file]);
  for (const importer of files) {
    const imports = readFileSync(importer, "utf8").matchAll(
      /^import (?!type )[^;"]*"(\..*\.ts)";$/gm,
    );
    for (const [, path] of imports) {
      const imported = join(dirname(importer), path!);
      if (imported.startsWith(TESTS)) files.add(imported);
    }
  }
  return files;
}
