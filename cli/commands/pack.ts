import { resolve } from "node:path";
import { type Command, Option } from "commander";
import { missingProofs } from "../../lib/archive/index.ts";
import { CogError } from "../../lib/base/errors/index.ts";
import { namedPath } from "../../lib/base/files/index.ts";
import { ensureSigningKey, Registries } from "../../lib/project/home/index.ts";
import {
  Checkouts,
  incompleteness,
  ignoredButCommitted,
  warnOfIgnored,
} from "../../lib/publish/checkout/index.ts";
import { draftCog, listDraft, packDraft } from "../../lib/publish/pack/index.ts";
import { currentCog, withCurrent } from "../../lib/project/index.ts";
import { byteSize, count } from "../../lib/base/text/index.ts";
import { type MemberOption, memberOption, registryOption } from "../options.ts";
import { reporter } from "../output/reporter.ts";
import { print, printJson } from "../output/terminal.ts";
import { openUserHome, openUserProject } from "../settings.ts";

interface PackOptions extends MemberOption {
  readonly out?: string;
  readonly artifacts?: string;
  readonly registry?: string;
  readonly car?: true;
  readonly list?: true;
  readonly json?: true;
}

export function define(command: Command): void {
  memberOption(registryOption(command))
    .option("--out <file>", "where to write (default: target/package/<name>-<version>.cog)")
    .option("--artifacts <dir>", "take vbc/, metadata/, proofs/ and docs/html/ from this folder")
    .addOption(
      new Option(
        "--car",
        "also write a CAR for IPFS (at --out, if given), and print its CID",
      ).conflicts("list"),
    )
    .option("--list", "print the paths that would ship, and write nothing")
    .option("--json", "print JSON")
    .action(pack);
}

async function pack(options: PackOptions): Promise<void> {
  const { out, artifacts, registry, car, list, json } = options;
  // A slip such as `--out verum.toml` must not cost the user a file.
  if (car && out !== undefined && !/\.car$/i.test(out)) {
    throw new CogError("invalid-output", "with `--car`, `--out` must name a `.car` file", {
      hint: "give a name such as `gears.car`",
    });
  }
  const home = openUserHome();
  const project = openUserProject();
  const registries = new Registries(home, {
    flag: registry,
    manifest: project.root.manifest.registry,
  });
  const registryUrl = (named: string): string | undefined => registries.publishedUrl(named);
  const cog = currentCog(withCurrent(project, options.package));
  const drafted = await draftCog({
    root: project.root,
    home,
    manifestFile: cog,
    out: car ? undefined : out,
    artifacts,
    registryUrl,
    reporter,
  });
  const checkouts = new Checkouts(project.root.folder, home.env);
  const gaps = await incompleteness(checkouts, cog, drafted.files ?? [], (text) =>
    reporter.warn(text),
  );
  warnOfIgnored(cog, await ignoredButCommitted(checkouts, cog, drafted.files), reporter);
  const draft = { ...drafted, problems: [...drafted.problems, ...gaps] };
  if (list) {
    const paths = listDraft(draft);
    const unsaid = draft.problems.filter(({ code }) => code !== "unknown-setting");
    for (const cause of unsaid.flatMap(({ causes }) => causes))
      reporter.warn(`${cause}, so \`cog pack\` would refuse it`);
    return json ? printJson(paths) : print(paths.join("\n"));
  }
  const { path, archive } = await packDraft(draft, ensureSigningKey(home, reporter));
  const { manifest, checksum, content, signer, size, files } = archive;
  const { name, version } = manifest.cog;
  reporter.status(
    "Packed",
    `${name} ${version} (${count(files.length, "file")}, ${byteSize(size)})`,
  );
  const unproven = missingProofs(manifest.cog, files);
  if (unproven) reporter.warn(`${unproven.message}, so it cannot be published`);
  const ipfs = car && (await packCar(project.root.folder, path, out));
  if (json) printJson({ path, ...ipfs, name, version, checksum, content, signer, size, files });
  else print(ipfs?.cid ?? path);
}

async function packCar(
  root: string,
  archive: string,
  out: string | undefined,
): Promise<{ car: string; cid: string }> {
  const { writeCar } = await import("../../lib/sources/ipfs/index.ts");
  const car = resolve(out ?? archive.replace(/\.cog$/, ".car"));
  const cid = await writeCar(archive, namedPath(root, car));
  reporter.status("Wrote", car);
  return { car, cid };
}
