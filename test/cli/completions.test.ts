import { execFileSync, spawnSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { cog } from "../support/command.ts";
import { scratch, writeTree } from "../support/scratch.ts";

/** For each shell, a program that loads `script` and prints what could follow `words`. */
const ASK = {
  bash: (script: string, words: string[]) =>
    `source ${script}; COMP_WORDS=(${words.join(" ")}); COMP_CWORD=${words.length - 1}; _cog; printf '%s\\n' "\${COMPREPLY[@]}"`,
  // Outside a terminal zsh has no completion system, so its two functions are stubbed.
  zsh: (script: string, words: string[]) =>
    `compdef() {}; _describe() { print -l -- \${(M)\${(P)2}:#${words.at(-1)}*} }; source ${script}; words=(${words.join(" ")}); CURRENT=${words.length}; _cog`,
  fish: (script: string, words: string[]) => `source ${script}; complete -C '${words.join(" ")}'`,
};

for (const [shell, ask] of Object.entries(ASK)) {
  test.skipIf(spawnSync(shell, ["--version"]).error)(
    `${shell} completes commands, sub-commands and flags`,
    async () => {
      const { stdout } = await cog(["completions", shell]).succeeds();
      const folder = writeTree(scratch(), { script: stdout });
      const complete = (line: string) =>
        execFileSync(shell, ["-c", ask(join(folder, "script"), line.split(" "))], {
          encoding: "utf8",
          env: { ...process.env, HOME: folder },
        }).match(/^[\w-]+/gm);

      expect(complete("cog inst")).toEqual(["install"]);
      expect(complete("cog registry user ad")).toEqual(["add"]);
      expect(complete("cog install --offline --fro")).toEqual(["--frozen"]);
      expect(complete("cog rm --dry")).toEqual(["--dry-run"]);
      expect(complete("cog -C test -q r")).toEqual(expect.arrayContaining(["rm", "remove", "run"]));
      expect(complete("cog --offline key --manif")).toEqual(["--manifest-path"]);
      expect(complete("cog tree --color a")?.sort()).toEqual(["always", "auto"]);
    },
  );
}
