// Options that several commands share.

import { type Command, InvalidArgumentError, Option } from "commander";
import { type FeatureChoice, WHOLE_LOCK } from "../lib/install/graph/index.ts";
import type { DependencyKind } from "../lib/formats/manifest/index.ts";
import type { MemberChoice } from "../lib/project/index.ts";

export interface NetworkOptions {
  readonly registry?: string;
  readonly offline?: boolean;
  readonly frozen?: boolean;
}

export interface LockOptions extends NetworkOptions {
  readonly locked?: boolean;
}

export interface KindOptions {
  readonly dev?: boolean;
  readonly build?: boolean;
}

export interface MemberOption {
  readonly package?: string;
}

export const DEFAULT_FEATURES: FeatureChoice = {
  workspace: true,
  features: [],
  allFeatures: false,
  defaultFeatures: true,
  dev: true,
};

export function registryOption(command: Command): Command {
  return command.option("--registry <name-or-url>", "the registry to use");
}

export function networkOptions(command: Command): Command {
  return registryOption(command).option("--offline", "use only what is on this machine");
}

export function lockOptions(command: Command): Command {
  return networkOptions(command)
    .option("--locked", "fail if Verum.lock would have to change")
    .option("--frozen", "both --locked and --offline");
}

export function isLocked({ locked, frozen }: LockOptions): boolean {
  return Boolean(locked || frozen);
}

export function kindOptions(command: Command): Command {
  return command
    .option("--dev", "a dependency of tests and examples only")
    .addOption(new Option("--build", "a dependency of the build only").conflicts("dev"));
}

export function manifestOnlyOption(): Option {
  const description = "edit the manifest, and leave resolving to a later command";
  return new Option("--manifest-only", description).conflicts("dryRun");
}

export function kindOf({ dev, build }: KindOptions): DependencyKind | undefined {
  return dev ? "dev" : build ? "build" : undefined;
}

/** Parses an option that may be repeated, each time with names split by commas or spaces. */
export function nameList(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, ...text.split(/[\s,]+/).filter(Boolean)];
}

/** For a command about one cog. */
export function memberOption(command: Command): Command {
  return command.option("-p, --package <name>", "this member of the workspace", onlyOnce);
}

function onlyOnce(name: string, earlier: string | undefined): string {
  if (earlier === undefined && !name.includes(",")) return name;
  throw new InvalidArgumentError("This command takes one member at a time.");
}

export function memberOptions(command: Command): Command {
  return command
    .option("-p, --package <names>", "only these members of the workspace", nameList)
    .addOption(
      new Option("--workspace", "all members, whatever `default-members` says").conflicts(
        "package",
      ),
    );
}

export interface FeatureOptions extends LockOptions, MemberChoice {
  readonly features?: readonly string[];
  readonly allFeatures?: boolean;
  readonly defaultFeatures: boolean;
  readonly dev: boolean;
}

export interface JsonOption {
  readonly json?: boolean;
}

export function featureOptions(command: Command): Command {
  command
    .option("-F, --features <names>", "features of your own cog to enable", nameList)
    .option("--all-features", "enable all of them")
    .option("--no-default-features", "disable its `default` feature")
    .option("--no-dev", "leave out dev-dependencies");
  return lockOptions(command);
}

export function featureChoice(options: FeatureOptions): FeatureChoice {
  const { features = [], allFeatures = false, defaultFeatures, dev, workspace } = options;
  return { features, allFeatures, defaultFeatures, dev, package: options.package, workspace };
}

/** All that the lock has for the members that the flags name, or for all of them. */
export function everyFeature({ package: names }: MemberChoice): FeatureChoice {
  return { ...WHOLE_LOCK, package: names };
}
