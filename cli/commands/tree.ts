import { type Command, InvalidArgumentError } from "commander";
import { dependencyTree } from "../../lib/maintenance/inspect/index.ts";
import { syncProject } from "../../lib/install/index.ts";
import {
  featureChoice,
  type FeatureOptions,
  featureOptions,
  isLocked,
  type JsonOption,
} from "../options.ts";
import { printJson } from "../output/terminal.ts";
import { printTree } from "../output/tree.ts";
import { inProject } from "../setup.ts";

interface Options extends FeatureOptions, JsonOption {
  readonly depth?: number;
}

export function define(command: Command): void {
  command.option("--depth <levels>", "how deep to go", parseDepth).option("--json", "print JSON");
  featureOptions(command).action((options: Options) =>
    inProject(options, async ({ context, project, lock }) => {
      const { selected } = await syncProject(context, project, lock, {
        goal: "plan",
        features: featureChoice(options),
        locked: isLocked(options),
      });
      // At a workspace's root every member is shown; in a member, that one.
      const only =
        project.current?.path === project.root.path
          ? undefined
          : project.current?.manifest.cog.name;
      const roots = [...selected.values()].filter(
        ({ isMember, candidate }) => isMember && (!only || candidate.name === only),
      );
      const trees = dependencyTree(selected, roots, options.depth ?? Infinity);
      if (options.json) printJson(trees);
      else printTree(trees);
    }),
  );
}

function parseDepth(text: string): number {
  if (/^\d+$/.test(text)) return Number(text);
  throw new InvalidArgumentError("A depth is a whole number.");
}
