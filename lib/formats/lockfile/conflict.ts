import { CogError } from "../../base/errors/index.ts";

type Part = "both" | "ours" | "base" | "theirs";

/** For each of git's markers: the parts that it may end, and the part that it starts. */
const MARKERS: Readonly<Record<string, readonly [after: readonly Part[], starts: Part]>> = {
  "<": [["both"], "ours"],
  "|": [["ours"], "base"],
  "=": [["ours", "base"], "theirs"],
  ">": [["theirs"], "both"],
};

/** The two files that a git conflict holds, with every line at its own number; `undefined` if there is none. */
export function conflictSides(
  text: string,
  file: string,
): [ours: string, theirs: string] | undefined {
  if (!/^<{7}/m.test(text)) return undefined;
  const broken = (line: number): CogError =>
    new CogError(
      "invalid-lock",
      `${file}:${line}: the git conflict markers are out of order or incomplete`,
      {
        hint: `run \`git checkout --merge\` on the file to get them back`,
      },
    );
  const [ours, theirs]: [string[], string[]] = [[], []];
  let part: Part = "both";
  for (const [index, line] of text.split("\n").entries()) {
    const mark = /^([<|=>])\1{6}/.exec(line)?.[1] ?? "";
    const marker = MARKERS[mark];
    // A criss-cross merge nests longer markers in the base, which is dropped whole.
    const counts = marker && !(part === "base" && line[7] === mark);
    if (counts && !marker[0].includes(part)) throw broken(index + 1);
    ours.push(!marker && (part === "both" || part === "ours") ? line : "");
    theirs.push(!marker && (part === "both" || part === "theirs") ? line : "");
    if (counts) part = marker[1];
  }
  if (part !== "both") throw broken(ours.length);
  return [ours.join("\n"), theirs.join("\n")];
}
