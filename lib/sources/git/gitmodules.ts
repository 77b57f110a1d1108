// What a commit's `.gitmodules` says, and where a submodule's address leads.

import { CogError } from "../../base/errors/index.ts";
import { LIMITS } from "../../base/limits.ts";
import { byteSize } from "../../base/text/index.ts";
import { checkAddress, isLocalAddress } from "./address.ts";
import type { Git } from "./run.ts";

type Settings = Partial<Record<"path" | "url" | "update", string>>;

/** By the submodule's path. */
export type Gitmodules = ReadonlyMap<string, Settings>;

const SETTING = /^submodule\.(.*)\.(path|url|update)\n(.*)$/s;
// The part that `../` cannot remove: a protocol and host, an scp-like host, a drive or the root.
const FIXED_PART = /^(?:[a-z]+:\/\/[^/]*\/?|[^/\\:]+:[/\\]?|[/\\]+)/i;

export async function readGitmodules(
  git: Git,
  { id, size }: { readonly id: string; readonly size: number },
): Promise<Gitmodules> {
  if (size > LIMITS.configBytes)
    throw badSubmodule(`.gitmodules is larger than the limit of ${byteSize(LIMITS.configBytes)}`);
  const args = ["config", "--no-includes", "--null", "--list", `--blob=${id}`];
  const { ok, stdout, complaints } = await git.attempt(args);
  if (!ok) throw badSubmodule(".gitmodules cannot be read", complaints);
  const byName = new Map<string, Settings>();
  for (const setting of stdout.toString().split("\0")) {
    const [, name, key, value] = SETTING.exec(setting) ?? [];
    if (name !== undefined && key) byName.set(name, { ...byName.get(name), [key]: value });
  }
  return new Map([...byName.values()].map((settings) => [settings.path ?? "", settings]));
}

/** The checked address of a submodule of the repository at `parent`. */
export function submoduleAddress(parent: string, written: string): string {
  const url = /^\.\.?\//.test(written) ? relativeTo(parent, written) : written;
  try {
    checkAddress(url);
  } catch (error) {
    throw error instanceof CogError ? badSubmodule(error.message) : error;
  }
  if (isLocalAddress(parent) || !isLocalAddress(url)) return url;
  throw new CogError(
    "local-repository",
    `${parent} is on the network, but names a repository on this machine`,
    { hint: "ask its authors to give the submodule a public or a relative address" },
  );
}

/** As in git, the parent's address counts as a folder, so `../x` lies beside it. */
function relativeTo(parent: string, written: string): string {
  const fixed = FIXED_PART.exec(parent)?.[0] ?? "";
  const separator = process.platform === "win32" ? /[/\\]/ : "/";
  const names: string[] = [];
  for (const name of `${parent.slice(fixed.length)}/${written}`.split(separator)) {
    if (name === "" || name === ".") continue;
    if (name !== "..") names.push(name);
    else if (names.pop() === undefined)
      throw badSubmodule(`its relative address has more \`../\` than ${parent} has folders`);
  }
  return `${/[:/\\]$/.test(fixed) ? fixed : `${fixed}/`}${names.join("/")}`;
}

function badSubmodule(message: string, causes: readonly string[] = []): CogError {
  return new CogError("bad-submodule", message, {
    causes,
    hint: "ask the repository's authors to correct its .gitmodules",
  });
}
