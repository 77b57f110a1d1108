import type { Command } from "commander";
import { ensureSigningKey } from "../../lib/home/index.ts";
import { packCog } from "../../lib/pack/index.ts";
import { currentCog } from "../../lib/project/index.ts";
import { checkRelease, findPublisher, upload } from "../../lib/publish/index.ts";
import { byteSize, count } from "../../lib/text/index.ts";
import { type NetworkOptions, registryOption } from "../options.ts";
import { reporter } from "../output/reporter.ts";
import { inProject } from "../setup.ts";

interface Options extends NetworkOptions {
  readonly dryRun?: boolean;
  readonly artifacts?: string;
}

export function define(command: Command): void {
  registryOption(command)
    .option("--dry-run", "pack and check, but do not upload")
    .option("--artifacts <dir>", "take vbc/, metadata/, proofs/ and docs/html/ from here")
    .action((options: Options) =>
      inProject(options, async ({ context, project }) => {
        const { registries, home } = context;
        const manifestFile = currentCog(project);
        if (!options.dryRun) context.registry().connection.requireToken();
        const key = ensureSigningKey(home, reporter);
        const registryUrl = (alias: string): string | undefined => registries.publishedUrl(alias);
        const { path, archive } = await packCog({
          manifestFile,
          key,
          artifacts: options.artifacts,
          registryUrl,
          reporter,
        });
        const { name, version } = archive.manifest.cog;
        reporter.status(
          "Packed",
          `${name} ${version}: ${count(archive.files.length, "file")}, ${byteSize(archive.size)}`,
        );
        await checkRelease(context, archive);
        if (options.dryRun)
          return reporter.warn(
            `nothing was uploaded to ${registries.current}, because of --dry-run`,
          );
        const publisher = await findPublisher(context, key);
        reporter.status("Uploading", `to ${registries.current}`);
        const { checksum } = await upload(context, publisher, name, path);
        reporter.status("Published", `${name} ${version} (${checksum})`);
      }),
    );
}
