import type { Command } from "commander";
import { ensureSigningKey, openHome, Registries } from "../../lib/home/index.ts";
import { listCog, packCog } from "../../lib/pack/index.ts";
import { currentCog, findProject } from "../../lib/project/index.ts";
import { byteSize, count } from "../../lib/text/index.ts";
import { reporter } from "../output/reporter.ts";
import { print, printJson } from "../output/terminal.ts";

interface PackOptions {
  readonly out?: string;
  readonly artifacts?: string;
  readonly list?: true;
  readonly json?: true;
}

export function define(command: Command): void {
  command
    .option("--out <file>", "where to write (default: target/package/<name>-<version>.cog)")
    .option("--artifacts <dir>", "take vbc/, metadata/, proofs/ and docs/html/ from this folder")
    .option("--list", "print the paths that would ship, and write nothing")
    .option("--json", "print JSON")
    .action(pack);
}

async function pack({ out, artifacts, list, json }: PackOptions): Promise<void> {
  const home = openHome(process.env);
  const project = findProject(process.cwd());
  const registries = new Registries(home, { manifest: project.root.manifest.registry });
  const registryUrl = (named: string): string | undefined => registries.publishedUrl(named);
  const request = { manifestFile: currentCog(project), out, artifacts, registryUrl, reporter };
  if (list) {
    const paths = listCog(request);
    return json ? printJson(paths) : print(paths.join("\n"));
  }
  const { path, archive } = await packCog({ ...request, key: ensureSigningKey(home, reporter) });
  const { manifest, checksum, content, signer, size, files } = archive;
  const { name, version } = manifest.cog;
  reporter.status(
    "Packed",
    `${name} ${version} (${count(files.length, "file")}, ${byteSize(size)})`,
  );
  if (json) printJson({ path, name, version, checksum, content, signer, size, files });
  else print(path);
}
