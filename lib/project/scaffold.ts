import { existsSync } from "node:fs";
import { basename, join } from "node:path";
import { CogError } from "../base/errors/index.ts";
import { pathInProject, readText, writeAtomic } from "../base/files/index.ts";
import { LIMITS } from "../base/limits.ts";
import { loadableName, mountLine } from "../archive/loader/index.ts";
import { findManifest } from "../formats/manifest/index.ts";
import { checkName, isName, isToolchainCog } from "../formats/names.ts";
import { encodeText, PLAIN_STYLE } from "../base/text/index.ts";

const SOURCES = {
  program: ["src/main.vr", 'fn main() {\n    print("Hello, world!");\n}\n'],
  library: ["src/lib.vr", "public fn add(left: Int, right: Int) -> Int {\n    left + right\n}\n"],
} as const;

/** Starts a cog in `folder`, keeping every file that is there. Returns its name. */
export function scaffold(
  folder: string,
  kind: keyof typeof SOURCES,
  wantedName: string | undefined,
): string {
  const existing = findManifest(folder);
  if (existing !== undefined) throw new CogError("already-a-project", `${existing} exists already`);
  const name = wantedName === undefined ? nameAfter(folder) : checkName(wantedName);
  if (isToolchainCog(name)) {
    throw new CogError("invalid-name", `\`${name}\` is the name of a toolchain cog`, {
      hint: "choose another with `--name`",
    });
  }
  if (loadableName(name) !== name) {
    throw new CogError("invalid-name", `the compiler refuses \`${name}\`, since it ends in \`-\``, {
      hint: "choose another with `--name`",
    });
  }
  ignoreTarget(folder);
  const [path, source] = SOURCES[kind];
  const heading =
    kind === "library" ? `// Other cogs use this file with \`${mountLine(name, [path])}\`\n\n` : "";
  if (!existsSync(join(folder, "src")))
    writeAtomic(pathInProject(folder, join(folder, path)), heading + source);
  // Last, so that an interrupted `init` can be run again.
  const manifest = `[cog]\nname = "${name}"\nversion = "0.1.0"\n\n[language]\nprofile = "application"\n\n[dependencies]\nstdlib = "0.1"\n`;
  writeAtomic(join(folder, "verum.toml"), manifest);
  return name;
}

function nameAfter(folder: string): string {
  const name = basename(folder)
    .normalize("NFD")
    .replace(/\p{M}/gu, "")
    .replace(/[^\w-]+/g, "-")
    .replace(/^-+|-+$/g, "");
  if (isName(name)) return name;
  throw new CogError("invalid-name", `the folder \`${basename(folder)}\` makes no name for a cog`, {
    hint: "choose one with `--name`",
  });
}

function ignoreTarget(folder: string): void {
  const path = join(folder, ".gitignore");
  const { text, style } = readText(path, LIMITS.configBytes) ?? { text: "", style: PLAIN_STYLE };
  if (/^\/?target\/?\s*$/m.test(text)) return;
  const gap = text === "" || text.endsWith("\n") ? "" : style.newline;
  const bytes = encodeText({ text: `${text}${gap}/target/${style.newline}`, style });
  writeAtomic(pathInProject(folder, path), bytes);
}
