import { existsSync } from "node:fs";
import {
  blankHome,
  type Environment,
  type Home,
  openHome,
  Registries,
} from "../../project/home/index.ts";
import { findRoot } from "../../project/index.ts";
import type { Reporter } from "../../base/reporter.ts";
import { Store } from "../../store/index.ts";
import { checkCredentials, checkStore } from "./files.ts";
import { checkKey } from "./key.ts";
import { type Diagnosis, Notes } from "./model.ts";
import { noteNetwork } from "./network.ts";
import { checkCompilerCache, checkPlainVerum } from "./plain-verum.ts";
import { checkRegistry } from "./registry.ts";
import { noteSections, registrySetting, tokenSetting } from "./settings.ts";
import { checkToolchain } from "./toolchain.ts";

interface DoctorOptions {
  readonly env: Environment;
  readonly folder: string | undefined;
  /** `--registry` */
  readonly registry: string | undefined;
  readonly offline: boolean;
  readonly reporter: Reporter;
}

export async function diagnose(options: DoctorOptions): Promise<Diagnosis> {
  const { env, folder, registry: flag } = options;
  const notes = new Notes();
  const readHome = await notes.attempt("config", () => openHome(env));
  const home = readHome ?? blankHome(env);
  const project = await notes.attempt("manifest", () => ({
    root: folder === undefined ? undefined : findRoot(folder),
  }));
  const choice = { flag, manifest: project?.root?.manifest.registry };
  const registries = await notes.attempt("registry", () => new Registries(home, choice));
  const source = env.VERUM_HOME ? ({ source: "environment", from: "VERUM_HOME" } as const) : {};
  notes.settings.push({ name: "home", value: home.folder, source: "default", ...source });

  const setting = registries && registrySetting(home, registries.current, choice);
  // A broken file may name another registry, and the token must not go to the wrong one.
  const isCertain = setting?.from !== undefined || (readHome && project);
  const known = isCertain ? registries : undefined;
  if (known && setting) notes.settings.push(setting);
  const hasLogins = await checkCredentials(notes, home);
  const token = hasLogins ? known?.token(known.current) : undefined;
  if (known && hasLogins) notes.settings.push(tokenSetting(home, token));
  await noteNetwork(notes, home, known?.current);
  await noteSections(notes, home, project?.root);
  if (readHome && !notes.checks.some(({ name }) => name === "config")) noteValidConfig(notes, home);
  if (project?.root && !notes.checks.some(({ name }) => name === "manifest"))
    notes.add("manifest", { status: "ok", detail: project.root.path });

  const key = await checkKey(notes, home);
  const [store, root] = [new Store(home.folder, options.reporter), project?.root];
  await notes.check("store", () => checkStore(store));
  await notes.check("compiler-cache", () => checkCompilerCache(home));
  if (root) await notes.check("plain-verum", () => checkPlainVerum(home, store, root));
  await checkToolchain(notes, home);
  if (known && !options.offline)
    await checkRegistry(notes, { home, url: known.current, token, key });
  else if (registries) {
    const why = options.offline ? "of --offline" : "a broken file may name another";
    notes.add("registry", { status: "skipped", detail: `not asked, because ${why}` });
  }
  const { settings, checks } = notes;
  return { ok: checks.every(({ status }) => status !== "problem"), settings, checks };
}

function noteValidConfig(notes: Notes, { configPath }: Home): void {
  const detail = existsSync(configPath) ? configPath : `there is no ${configPath}`;
  notes.checks.unshift({ name: "config", status: "ok", detail });
}
