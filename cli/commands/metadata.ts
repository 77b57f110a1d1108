import type { Command } from "commander";
import type { GraphNode } from "../../lib/install/graph/index.ts";
import { describeNode } from "../../lib/maintenance/inspect/index.ts";
import { syncProject } from "../../lib/install/index.ts";
import { compareText } from "../../lib/base/text/index.ts";
import {
  featureChoice,
  type FeatureOptions,
  featureOptions,
  isLocked,
  memberOptions,
} from "../options.ts";
import { printJson } from "../output/terminal.ts";
import { inProject } from "../setup.ts";

const METADATA_FORMAT = 1;

export function define(command: Command): void {
  featureOptions(
    memberOptions(command).option("--json", "print JSON, which is also the default"),
  ).action((options: FeatureOptions) =>
    inProject(options, async ({ context, project, lock }) => {
      const { selected } = await syncProject(context, project, lock, {
        goal: "fetch",
        features: featureChoice(options),
        locked: isLocked(options),
      });
      const nodes = [...selected.values()].sort((left, right) =>
        compareText(left.candidate.name, right.candidate.name),
      );
      const describe = (node: GraphNode): object => ({
        ...describeNode(node),
        folder: node.candidate.folder,
        dependencies: node.dependencies.map(({ id, kind }) => ({
          name: selected.get(id)?.candidate.name,
          kind,
        })),
      });
      printJson({
        format: METADATA_FORMAT,
        root: project.root.folder,
        members: nodes.filter(({ isMember }) => isMember).map(describe),
        dependencies: nodes.filter(({ isMember }) => !isMember).map(describe),
      });
    }),
  );
}
