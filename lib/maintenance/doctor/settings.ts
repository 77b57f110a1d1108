import type { Home, RegistryChoice } from "../../project/home/index.ts";
import { findProject } from "../../project/index.ts";
import { configFaults, projectFaults, type SettingFault } from "../../project/settings/index.ts";
import { readGateways } from "../../sources/ipfs/index.ts";
import { type ManifestFile, readerOf } from "../../formats/manifest/index.ts";
import { requiresLint, userRequiresLint } from "../../publish/index.ts";
import type { TomlReader } from "../../base/toml/index.ts";
import { readPublisherPins, readRules, ReleaseAge } from "../../sources/trust/index.ts";
import type { Notes, Setting } from "./model.ts";

export function registrySetting(home: Home, value: string, choice: RegistryChoice): Setting {
  const name = "registry";
  if (choice.flag !== undefined) return { name, value, source: "flag", from: "--registry" };
  if (home.env.VERUM_REGISTRY)
    return { name, value, source: "environment", from: "VERUM_REGISTRY" };
  if (choice.manifest !== undefined) return { name, value, source: "manifest" };
  return { name, value, source: home.config.registry ? "config.toml" : "default" };
}

export function tokenSetting({ env }: Home, token: string | undefined): Setting {
  const name = "token";
  if (token === undefined) return { name, value: null, source: "default" };
  return token === env.VERUM_TOKEN?.trim()
    ? { name, value: "set", source: "environment", from: "VERUM_TOKEN" }
    : { name, value: "set", source: "credentials.toml" };
}

/** `name` is `section.key`. */
export function fileSetting({ config }: Home, name: string, value: Setting["value"]): Setting {
  const [section = "", key = ""] = name.split(".");
  const isSet = config.sections.table(section)?.has(key);
  return { name, value, source: isSet ? "config.toml" : "default" };
}

/** The sections that other commands read only when they need them. */
export async function noteSections(
  notes: Notes,
  home: Home,
  root: ManifestFile | undefined,
): Promise<void> {
  const { sections } = home.config;
  const note = async (check: string, read: () => Setting[]): Promise<void> => {
    notes.settings.push(...((await notes.attempt(check, read)) ?? []));
  };
  await note("config", () => [fileSetting(home, "ipfs.gateways", readGateways(sections))]);
  await note("config", () => {
    const value = readRules(sections).map(({ written, level }) => `${written} = ${level}`);
    return [{ name: "trust", value, source: value.length > 0 ? "config.toml" : "default" }];
  });
  await note("config", () => {
    const value = readPublisherPins(sections).map(
      ({ written, publishers }) => `${written} = ${publishers.join(" or ")}`,
    );
    return [{ name: "publishers", value, source: value.length > 0 ? "config.toml" : "default" }];
  });
  await note("config", () => {
    const setting = fileSetting(home, "publish.require-lint", userRequiresLint(home));
    const isTightened = !setting.value && root && requiresLint(root.manifest.document);
    return [isTightened ? { ...setting, value: true, source: "manifest" } : setting];
  });
  await note("config", () => releaseAges(sections, "config.toml"));
  noteFaults(notes, "config", configFaults(home));
  if (root === undefined) return;
  await note("manifest", () => releaseAges(readerOf(root), "manifest"));
  const members = await notes.attempt("manifest", () => findProject(root.folder).members);
  noteFaults(notes, "manifest", projectFaults(root, members ?? []));
}

/** A fault that is a problem already is not repeated. */
function noteFaults(notes: Notes, check: string, faults: readonly SettingFault[]): void {
  const placeOf = (text: string): string | undefined => text.split(": ", 1)[0];
  for (const { message } of faults) {
    if (
      !notes.checks.some(
        ({ status, detail }) => status === "problem" && placeOf(detail) === placeOf(message),
      )
    )
      notes.add(check, { status: "warning", detail: message });
  }
}

function releaseAges(file: TomlReader, source: Setting["source"]): Setting[] {
  const name = "minimum-release-age";
  return new ReleaseAge([file]).written.map((value) => ({ name, value, source }));
}
