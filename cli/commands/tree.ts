import { type Command, InvalidArgumentError } from "commander";
import { dependencyTree } from "../../lib/maintenance/inspect/index.ts";
import { syncProject } from "../../lib/install/index.ts";
import { membersInFocus } from "../../lib/project/index.ts";
import {
  featureChoice,
  type FeatureOptions,
  featureOptions,
  isLocked,
  type JsonOption,
  memberOptions,
} from "../options.ts";
import { printJson } from "../output/terminal.ts";
import { printTree } from "../output/tree.ts";
import { inProject } from "../setup.ts";

interface Options extends FeatureOptions, JsonOption {
  readonly depth?: number;
}

export function define(command: Command): void {
  command.option("--depth <levels>", "how deep to go", parseDepth).option("--json", "print JSON");
  featureOptions(memberOptions(command)).action((options: Options) =>
    inProject(options, async ({ context, project, lock }) => {
      const { selected } = await syncProject(context, project, lock, {
        goal: "plan",
        features: featureChoice(options),
        locked: isLocked(options),
      });
      const shown = new Set(membersInFocus(project, options).map(({ folder }) => folder));
      const roots = [...selected.values()].filter(
        ({ isMember, candidate }) => isMember && shown.has(candidate.folder),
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
