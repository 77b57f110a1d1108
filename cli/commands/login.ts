import type { Command } from "commander";
import { allowingHttp, logIn, saveHttpAllowed } from "../../lib/publish/account/index.ts";
import { CogError } from "../../lib/base/errors/index.ts";
import { plainHttpError } from "../../lib/sources/registry-client/index.ts";
import { note, reporter } from "../output/reporter.ts";
import { readSecret } from "../secret-input.ts";
import { openContext } from "../setup.ts";
import { reportAffected, type RetiringOptions, retiringOptions } from "./key/retiring.ts";

export function define(command: Command): void {
  retiringOptions(command).option(
    "--allow-http",
    "let this registry get its token over plain HTTP",
  );
  command.action(async (options: RetiringOptions & { readonly allowHttp?: boolean }) => {
    const context = openContext(options);
    const url = context.registries.current;
    const needsConsent = !context.http.mayCarryToken(url);
    if (needsConsent && !options.allowHttp) throw plainHttpError(url);
    const token = await readSecret(`Token for ${url}: `);
    if (token === "") {
      throw new CogError("invalid-token", "no token was given", {
        hint: "pipe it in, or paste it at the prompt; the registry's operator makes one with `cog registry user add`",
      });
    }
    const result = await logIn(
      needsConsent ? allowingHttp(context) : context,
      token,
      options.disown ?? [],
    );
    if (needsConsent) {
      await saveHttpAllowed(context);
      reporter.warn(`tokens for ${url} now travel unencrypted; \`[http] allow-http\` records that`);
    }
    const { user, publicKey, key, becameDefault } = result;
    reportAffected(result.affected);
    if (key === "enrolled") reporter.status("Enrolled", `the key ${publicKey}`);
    reporter.status("Logged in", `to ${url} as ${user}`);
    if (becameDefault)
      reporter.status("Saved", `${url} as your default registry, in ${context.home.configPath}`);
    if (key !== "unknown") return;
    note(`\nThis machine's key cannot publish for ${user} yet. On a machine that can, run:`);
    note(`  cog key add ${publicKey} --registry ${url}`);
    note("If that machine is lost, ask the registry's operator to run:");
    note(`  cog registry user reset-key ${user} --data DIR`);
  });
}
