import { type Command, Option } from "commander";
import { relativePath } from "../../lib/base/files/index.ts";
import { type Addition, nameAtSource, planAdd, planShared } from "../../lib/install/edit/index.ts";
import { type Usage, usageOf } from "../../lib/build/index.ts";
import { checkFeatureName, parseVerificationLevel } from "../../lib/formats/manifest/index.ts";
import { currentCog } from "../../lib/project/index.ts";
import { firstOf } from "../../lib/base/text/index.ts";
import { readCogArgument } from "../cog-argument.ts";
import { executePlan, savePlan } from "../execute-plan.ts";
import {
  kindOf,
  type KindOptions,
  kindOptions,
  type MemberOption,
  memberOption,
  manifestOnlyOption,
  nameList,
  type NetworkOptions,
} from "../options.ts";
import { usageError } from "../output/failure.ts";
import { note, reporter } from "../output/reporter.ts";
import { inMember, type OpenProject } from "../setup.ts";

interface Options extends NetworkOptions, KindOptions, MemberOption {
  readonly path?: string;
  readonly git?: string;
  readonly rev?: string;
  readonly tag?: string;
  readonly branch?: string;
  readonly ipfs?: string;
  readonly features?: readonly string[];
  readonly optional?: boolean;
  readonly defaultFeatures?: boolean;
  readonly requireVerification?: string;
  readonly dropFeatures?: readonly string[];
  readonly shared?: boolean;
  readonly manifestOnly?: boolean;
  readonly dryRun?: boolean;
}

export function define(command: Command): void {
  command
    .argument(
      "[cogs...]",
      "each as NAME or NAME@REQUIREMENT; a path, git or IPFS source can tell its own name",
    )
    .addOption(new Option("--path <folder>", "take it from a folder").conflicts(["git", "ipfs"]))
    .addOption(new Option("--git <url>", "take it from a git repository").conflicts("ipfs"))
    .addOption(new Option("--rev <commit>", "with --git: this commit").conflicts(["tag", "branch"]))
    .addOption(new Option("--tag <tag>", "with --git: this tag").conflicts("branch"))
    .option("--branch <branch>", "with --git: this branch")
    .option("--ipfs <cid>", "take it from IPFS");
  kindOptions(memberOption(command))
    .option("-F, --features <names>", "features to enable", nameList)
    .option("--drop-features <names>", "features to stop asking for", nameList)
    .addOption(new Option("--optional", "needed only when a feature asks for it").conflicts("dev"))
    .option("--no-optional", "needed always")
    .option("--default-features", "enable its default features")
    .option("--no-default-features", "disable its default features")
    .option(
      "--require-verification <level>",
      "the least that it and its dependencies must claim, such as `smt`",
    )
    .addOption(
      new Option("--shared", "change its entry in [workspace.dependencies]").conflicts([
        "path",
        "git",
        "ipfs",
        "registry",
        "dev",
        "build",
        "optional",
        "requireVerification",
      ]),
    )
    .addOption(manifestOnlyOption())
    .option("--dry-run", "show what would change");
  command
    .option("--registry <name-or-url>", "take it from this registry")
    .option("--offline", "use only what is on this machine")
    .action((cogs: readonly string[], options: Options) => {
      const { path, git, ipfs, rev, tag, branch } = options;
      if (cogs.length === 0 && (path ?? git ?? ipfs) === undefined)
        throw usageError("name a cog to add", "for example, `cog add gears@1.4`");
      if ((rev ?? tag ?? branch) !== undefined && git === undefined)
        throw usageError("`--rev`, `--tag` and `--branch` go with `--git`");
      options.features?.forEach(checkFeatureName);
      if (options.requireVerification !== undefined)
        parseVerificationLevel(options.requireVerification);
      // As in Cargo, `--registry` is about the new dependency, and the others stay where they are.
      return inMember({ offline: options.offline, package: options.package }, async (open) => {
        const { context, project, lock } = open;
        const source = sourceOf(options, open);
        const named =
          cogs.length > 0 ? cogs : [await nameAtSource(context, currentCog(project), source ?? {})];
        const additions = named.map((text) => additionOf(text, source, options));
        const plan = options.shared
          ? planShared(project, additions)
          : await planAdd(context, project, lock, additions);
        if (options.manifestOnly) return savePlan(plan);
        const result = await executePlan(open, plan, options.dryRun);
        if (!options.dryRun && !options.shared)
          showUsage(usageOf(additions, context, plan.project, lock, result));
      });
    });
}

function showUsage({ mounts, obstacles }: Usage): void {
  for (const line of mounts) reporter.status("Use with", line);
  if (obstacles.length === 0) return;
  const heading =
    "note: `cog build` handles this, as do `cog check`, `cog run` and `cog test`; plain `verum` does not:";
  note([heading, ...firstOf(obstacles, 5)].join("\n  "));
}

function sourceOf(
  { path, git, rev, tag, branch, ipfs, registry }: Options,
  { project }: OpenProject,
): Addition["source"] {
  if (path !== undefined) return { path: relativePath(currentCog(project).folder, path) };
  if (git !== undefined) return { git, rev, tag, branch };
  if (ipfs !== undefined) return { ipfs };
  return registry === undefined ? undefined : { registry };
}

function additionOf(text: string, source: Addition["source"], options: Options): Addition {
  const { features = [], optional, defaultFeatures } = options;
  return {
    ...readCogArgument(text, process.argv.slice(2)),
    kind: kindOf(options) ?? "normal",
    source,
    features,
    droppedFeatures: options.dropFeatures ?? [],
    optional,
    defaultFeatures,
    requiredVerification: options.requireVerification,
  };
}
