import { type Command, Option } from "commander";
import { type Addition, planAdd } from "../../lib/edit/index.ts";
import { checkFeatureName } from "../../lib/manifest/index.ts";
import { checkName } from "../../lib/names/index.ts";
import { parseRequirement } from "../../lib/resolver/index.ts";
import { carryOut } from "../carry-out.ts";
import {
  kindOf,
  type KindOptions,
  kindOptions,
  nameList,
  type NetworkOptions,
  networkOptions,
} from "../options.ts";
import { inProject } from "../setup.ts";

interface Options extends NetworkOptions, KindOptions {
  readonly features?: readonly string[];
  readonly optional?: boolean;
  readonly defaultFeatures?: boolean;
  readonly dryRun?: boolean;
}

export function define(command: Command): void {
  kindOptions(command.argument("<cogs...>", "each as NAME or NAME@REQUIREMENT"))
    .option("-F, --features <names>", "features to switch on", nameList)
    .addOption(new Option("--optional", "needed only when a feature asks for it").conflicts("dev"))
    .option("--no-optional", "needed always")
    .option("--default-features", "keep its default features on")
    .option("--no-default-features", "switch its default features off")
    .option("--dry-run", "show what would change");
  networkOptions(command).action((cogs: readonly string[], options: Options) => {
    const additions = cogs.map((text) => additionOf(text, options));
    return inProject(options, async (open) =>
      carryOut(
        open,
        await planAdd(open.context, open.project, open.lock, additions),
        options.dryRun,
      ),
    );
  });
}

function additionOf(text: string, options: Options): Addition {
  const at = text.indexOf("@");
  const { features = [], optional, defaultFeatures } = options;
  features.forEach(checkFeatureName);
  return {
    name: checkName(at < 0 ? text : text.slice(0, at)),
    requirement: at < 0 ? undefined : parseRequirement(text.slice(at + 1)).text,
    kind: kindOf(options) ?? "normal",
    source: undefined,
    features,
    optional,
    defaultFeatures,
  };
}
