import { existsSync } from "node:fs";
import { dirname } from "node:path";
import type { Command } from "commander";
import { CogError } from "../../lib/base/errors/index.ts";
import { writeAtomic } from "../../lib/base/files/index.ts";
import { syncProject } from "../../lib/install/index.ts";
import { outputFile, type OutputKind } from "../../lib/publish/pack/index.ts";
import { billOfMaterials } from "../../lib/maintenance/sbom/index.ts";
import type { MemberChoice } from "../../lib/project/index.ts";
import { everyFeature, memberOptions, type NetworkOptions, networkOptions } from "../options.ts";
import { reporter } from "../output/reporter.ts";
import { inert, print } from "../output/terminal.ts";
import { inProject } from "../setup.ts";

const BILL: OutputKind = {
  name: "a bill of materials",
  ending: ".json",
  example: "bom.json",
  startsLikeOne: (start) => /"bomFormat"\s*:/.test(start.toString()),
};

interface Options extends NetworkOptions, MemberChoice {
  readonly out?: string;
}

export function define(command: Command): void {
  command
    .option("--out <file>", "write to this file instead of stdout")
    .option("--json", "print JSON, which is also the default");
  networkOptions(memberOptions(command)).action((options: Options) =>
    inProject(options, async ({ context, project, lock }) => {
      const { out } = options;
      if (out !== undefined && !existsSync(dirname(out))) {
        throw new CogError("no-such-folder", `there is no folder ${dirname(out)}`, {
          hint: "create it, or give `--out` another path",
        });
      }
      const file = out === undefined ? undefined : outputFile(project.root.folder, out, BILL);
      const { selected } = await syncProject(context, project, lock, {
        goal: "fetch",
        features: everyFeature(options),
        locked: true,
      });
      const text = JSON.stringify(billOfMaterials(project, lock, selected), undefined, 2);
      if (file === undefined) return print(text);
      writeAtomic(file, `${inert(text)}\n`);
      reporter.status("Wrote", out ?? file);
    }),
  );
}
