import { CogError } from "../../lib/base/errors/index.ts";
import type { Takedown } from "../storage/index.ts";

export function refuseTakenDown(takedown: Takedown | undefined): void {
  if (takedown === undefined) return;
  const { name, version, reason } = takedown;
  throw new CogError("taken-down", `\`${name} ${version}\` was taken down: ${reason}`, {
    hint: "use another version; the registry's operator removed this one for good",
  });
}
