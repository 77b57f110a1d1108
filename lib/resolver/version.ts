import SemVer from "semver/classes/semver.js";
import { CogError } from "../errors/index.ts";
import { LIMITS } from "../limits/index.ts";
import { excerpt } from "../text/index.ts";

export function isVersion(text: string): boolean {
  // `semver` also takes a leading `v` and spaces around the version; the compiler does not.
  if (text.length > LIMITS.versionLength || !/^\d\S*$/.test(text)) return false;
  try {
    return new SemVer(text).version !== "";
  } catch {
    return false;
  }
}

export function checkVersion(text: string): string {
  if (isVersion(text)) return text;
  throw new CogError("invalid-version", `\`${excerpt(text)}\` is not a valid version`, {
    hint: "a version has three numbers, such as `1.4.0` or `2.0.0-rc.1`",
  });
}
