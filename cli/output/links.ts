import { count } from "../../lib/base/text/index.ts";
import { reporter } from "./reporter.ts";

export function showLinks(total: number, hasChanged: boolean): void {
  reporter.status(hasChanged ? "Installed" : "Up to date", `${count(total, "cog")} in target/cogs`);
}
