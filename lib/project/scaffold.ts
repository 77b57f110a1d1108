import { existsSync, lstatSync, realpathSync, rmdirSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { CogError } from "../base/errors/index.ts";
import {
  allOrNone,
  ifAllowed,
  ifExists,
  isInside,
  pathInProject,
  readText,
  writeAtomic,
} from "../base/files/index.ts";
import { LIMITS } from "../base/limits.ts";
import type { Reporter } from "../base/reporter.ts";
import { exclusively } from "../base/tasks/index.ts";
import { loadableName, mountLine } from "../archive/loader/index.ts";
import { findManifest, readManifest } from "../formats/manifest/index.ts";
import { checkName, isName, isToolchainCog } from "../formats/names.ts";
import { encodeText, PLAIN_STYLE } from "../base/text/index.ts";
import { joinWorkspace, type Membership, workspaceAbove } from "./join-workspace.ts";
import { manifestsFrom } from "./project.ts";

const SOURCES = {
  program: ["src/main.vr", 'fn main() {\n    print("Hello, world!");\n}\n'],
  library: ["src/lib.vr", "public fn add(left: Int, right: Int) -> Int {\n    left + right\n}\n"],
} as const;

interface NewCog {
  readonly folder: string;
  readonly kind: keyof typeof SOURCES;
  /** Default: the folder's. */
  readonly name: string | undefined;
  readonly needsNewFolder: boolean;
}

interface Scaffolded {
  readonly name: string;
  /** The manifest of the workspace around it, if there is one. */
  readonly workspace?: { readonly path: string; readonly membership: Membership };
}

type Files = ReadonlyMap<string, string | Uint8Array>;

/** Starts a cog, keeping every file that is there, and adds it to the workspace around it. A failure changes nothing. */
export async function scaffold(wanted: NewCog, reporter: Reporter): Promise<Scaffolded> {
  refuseOccupied(wanted);
  const name = chooseName(wanted.folder, wanted.name);
  const folder = realLocation(wanted.folder);
  refuseGenerated(folder);
  const found = workspaceAbove(folder);
  if (found === undefined) return writeAll(filesOf(folder, wanted.kind, name), () => ({ name }));
  const { TomlEditor } = await import("../base/toml-edit/index.ts");
  const onWait = (): void => reporter.status("Waiting", "for another cog command in this project");
  return exclusively(found.folder, onWait, () => {
    // Looked at again under the lock, since another command may have added a member.
    refuseOccupied(wanted);
    const root = readManifest(found.folder) ?? found;
    const membership = writeAll(filesOf(folder, wanted.kind, name), () =>
      joinWorkspace(root, new TomlEditor(root), folder, name),
    );
    return Promise.resolve({ name, workspace: { path: root.path, membership } });
  });
}

function refuseOccupied({ folder, needsNewFolder }: NewCog): void {
  if (needsNewFolder && ifExists(() => lstatSync(folder))) {
    throw new CogError("folder-exists", `${folder} exists already`, {
      hint: "`cog init` starts a cog in a folder that exists",
    });
  }
  const existing = findManifest(folder);
  if (existing !== undefined) throw new CogError("already-a-project", `${existing} exists already`);
}

function refuseGenerated(folder: string): void {
  for (const above of manifestsFrom(dirname(folder))) {
    const target = join(above.folder, "target");
    if (folder !== target && !isInside(target, folder)) continue;
    throw new CogError("unsafe-path", `a cog in ${target} would be deleted by \`cog clean\``, {
      hint: "choose a folder outside `target`",
    });
  }
}

function chooseName(folder: string, wantedName: string | undefined): string {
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

function realLocation(path: string): string {
  return ifExists(() => realpathSync(path)) ?? join(realLocation(dirname(path)), basename(path));
}

function filesOf(folder: string, kind: NewCog["kind"], name: string): Files {
  const files = new Map<string, string | Uint8Array>();
  const ignores = withTargetIgnored(join(folder, ".gitignore"));
  if (ignores) files.set(".gitignore", ignores);
  const [path, source] = SOURCES[kind];
  const heading =
    kind === "library" ? `// Other cogs use this file with \`${mountLine(name, [path])}\`\n\n` : "";
  if (!existsSync(join(folder, "src"))) files.set(path, heading + source);
  // Last, so that an `init` that was killed can be run again.
  const manifest = `[cog]\nname = "${name}"\nversion = "0.1.0"\n\n[language]\nprofile = "application"\n\n[dependencies]\nstdlib = "0.1"\n`;
  files.set("verum.toml", manifest);
  return new Map(
    [...files].map(([file, data]) => [pathInProject(folder, join(folder, file)), data]),
  );
}

/** The new bytes of the ignore file at `path`, unless it ignores `target` already. */
function withTargetIgnored(path: string): Uint8Array | undefined {
  const { text, style } = readText(path, LIMITS.configBytes) ?? { text: "", style: PLAIN_STYLE };
  if (/^\/?target\/?\s*$/m.test(text)) return undefined;
  const gap = text === "" || text.endsWith("\n") ? "" : style.newline;
  return encodeText({ text: `${text}${gap}/target/${style.newline}`, style });
}

/** Writes `files` and runs `finish`. If either throws, the old files return, and the new files and folders go. */
function writeAll<T>(files: Files, finish: () => T): T {
  const old = [...files.keys()].filter((path) => existsSync(path));
  const fresh = [...files.keys()].filter((path) => !old.includes(path));
  const folders = new Set(fresh.flatMap((path) => missingFolders(dirname(path))));
  try {
    return allOrNone(old, () => {
      for (const [path, data] of files) writeAtomic(path, data);
      return finish();
    });
  } catch (error) {
    for (const path of fresh) ifAllowed(() => rmSync(path));
    for (const folder of [...folders].sort().toReversed()) ifAllowed(() => rmdirSync(folder));
    throw error;
  }
}

function missingFolders(folder: string): string[] {
  return existsSync(folder) ? [] : [folder, ...missingFolders(dirname(folder))];
}
