import { excerpt } from "../../base/text/index.ts";
import { tomlKey, type TomlPath, type TomlReader } from "../../base/toml/index.ts";

/** Finding a key's line reads the whole file, so only so many are named. */
const MOST_FAULTS = 20;

export interface SettingFault {
  /** With the file, line and column. */
  readonly message: string;
  /** Something else was plainly meant, so no archive is made. Other faults are only unused keys. */
  readonly isMistake: boolean;
}

/** A fault before its line is known. */
export interface KeyFault extends SettingFault {
  readonly path: TomlPath;
}

export function located(file: TomlReader, faults: readonly KeyFault[]): SettingFault[] {
  const shown = faults
    .toSorted((left, right) => Number(right.isMistake) - Number(left.isMistake))
    .slice(0, MOST_FAULTS)
    .map(({ path, message, isMistake }) => ({
      message: `${file.place(path)}: ${message}`,
      isMistake,
    }));
  const more = faults.length - shown.length;
  return more === 0
    ? shown
    : [...shown, { message: `${file.place([])}: ${more} more keys are wrong`, isMistake: false }];
}

/** As in "`[workspace.package]`". */
export function sectionName(path: TomlPath): string {
  const keys = path.filter((key) => typeof key === "string");
  return `\`[${excerpt(keys.map(tomlKey).join("."))}]\``;
}
