import type { Context } from "../sources/context.ts";
import type { LockFile } from "../formats/lockfile/index.ts";
import type { Project } from "../project/index.ts";
import { rememberInstall } from "./replay/index.ts";
import { type Inputs, type Invocation, marksOf, rivalMarks, writeStamp } from "./stamp/index.ts";
import { encodeText, type StyledText } from "../base/text/index.ts";
import type { SyncResult } from "./sync.ts";
import { findVendored } from "./vendor-folder.ts";

interface Install {
  readonly context: Context;
  readonly project: Project;
  readonly lock: LockFile;
}

/**
 * Call before the install, so that a change during it shows. Call what it answers after an install
 * that had nothing to warn of, to spare the same invocation its work next time.
 */
export function startStamp(
  invocation: Invocation,
  { context, project, lock }: Install,
): (result: SyncResult) => void {
  const { root } = project;
  // A workspace has more inputs than a stamp lists, and so has a trust policy.
  if (
    root.folder !== invocation.folder ||
    root.manifest.workspace ||
    context.trust.rules.length > 0
  )
    return () => {};
  const settings = marksOf([context.home.configPath]);
  const rivals = rivalMarks(root.folder, [root.path, lock.path]);
  return ({ graph, links, cached, lockText }) => {
    const origins = [...graph.values()].flatMap(({ candidate, isMember }) =>
      isMember ? [] : candidate.origin,
    );
    if (lockText === undefined || origins.some(({ kind }) => kind === "path")) return;
    const urls = origins.flatMap((origin) => (origin.kind === "registry" ? origin.url : []));
    const yanks = [...new Set(urls)].map((url) => context.registry(url).yanksFolder);
    const inputs: Inputs = {
      contents: [
        [root.path, bytesOf(root)],
        [lock.path, bytesOf(lockText)],
      ],
      marks: [...settings, ...marksOf(yanks)],
      links: links.map(({ name, folder }) => [name, folder]),
    };
    writeStamp(invocation, { ...inputs, marks: [...inputs.marks, ...rivals, ...cached.marks] });
    const isPortable =
      links.length > 0 &&
      urls.length === origins.length &&
      links.every(({ isRelative }) => !isRelative) &&
      !("vendor" in root.manifest.document || findVendored(root));
    if (isPortable) rememberInstall(context.home.folder, invocation, inputs, cached.archives);
  };
}

function bytesOf(text: StyledText): string {
  return Buffer.from(encodeText(text)).toString("latin1");
}
