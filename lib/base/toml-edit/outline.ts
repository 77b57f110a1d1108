import { type AST, ParseError, parseTOML } from "toml-eslint-parser";
import { CogError } from "../errors/index.ts";

export type Path = readonly string[];
export type Container = AST.TOMLTopLevelTable | AST.TOMLTable | AST.TOMLInlineTable;

/** Every table and pair of a document with its full path, however the file spells it. */
interface Outline {
  readonly containers: readonly { readonly path: Path; readonly node: Container }[];
  readonly pairs: readonly Pair[];
}

export interface Pair {
  readonly path: Path;
  readonly node: AST.TOMLKeyValue;
}

export function outline(text: string): Outline {
  const containers: { path: Path; node: Container }[] = [];
  const pairs: Pair[] = [];
  const visit = (container: Container, path: Path): void => {
    containers.push({ path, node: container });
    for (const node of container.body) {
      if (node.type === "TOMLTable") {
        visit(node, node.resolvedKey.map(String));
        continue;
      }
      const full = [
        ...path,
        ...node.key.keys.map((key) => (key.type === "TOMLBare" ? key.name : key.value)),
      ];
      pairs.push({ path: full, node });
      if (node.value.type === "TOMLInlineTable") visit(node.value, full);
    }
  };
  visit(parseTOML(text, { tomlVersion: "1.1" }).body[0], []);
  return { containers, pairs };
}

/** This parser refuses a few things that cog's reader accepts, such as a day that does not exist. */
export function requireEditable(text: string, file: string): void {
  try {
    outline(text);
  } catch (error) {
    if (!(error instanceof ParseError)) throw error;
    throw new CogError("invalid-manifest", `${file}:${error.lineNumber}: ${error.message}`, {
      hint: "correct the TOML on that line",
    });
  }
}

export function startsWith(path: Path, prefix: Path): boolean {
  return prefix.every((key, index) => path[index] === key);
}

export function samePath(left: Path, right: Path): boolean {
  return left.length === right.length && startsWith(left, right);
}
