import type { Command } from "commander";
import { CogError, type ErrorCode, messageOf } from "../../lib/base/errors/index.ts";
import {
  allowingHttp,
  logIn,
  removeUnusedToken,
  saveHttpAllowed,
  saveUnusedToken,
} from "../../lib/publish/account/index.ts";
import type { Context } from "../../lib/sources/context.ts";
import { plainHttpError } from "../../lib/sources/registry-client/index.ts";
import { note, reporter } from "../output/reporter.ts";
import { shellWord } from "../../lib/base/text/index.ts";
import { promptForSecret, readPipedSecret } from "../secret-input.ts";
import { openContext } from "../setup.ts";
import { reportAffected, type RetiringOptions, retiringOptions } from "./key/retiring.ts";

type LoginOptions = RetiringOptions & { readonly allowHttp?: boolean };

/** The failures for which the token itself is at fault, so that it is not worth saving. */
const BAD_TOKEN: ReadonlySet<ErrorCode> = new Set(["invalid-token", "unauthorized"]);

export function define(command: Command): void {
  retiringOptions(command)
    .option("--allow-http", "let this registry get its token over plain HTTP")
    .action(login);
}

async function login(options: LoginOptions): Promise<void> {
  const context = openContext(options);
  const piped = process.stdin.isTTY ? undefined : await readPipedSecret();
  try {
    await logInWith(context, piped, options);
  } catch (error) {
    if (piped && !(error instanceof CogError && BAD_TOKEN.has(error.code)))
      keepTokenForRetry(context, piped);
    throw error;
  }
}

async function logInWith(
  context: Context,
  piped: string | undefined,
  options: LoginOptions,
): Promise<void> {
  const url = context.registries.current;
  const needsConsent = !context.http.mayCarryToken(url);
  if (needsConsent && !options.allowHttp) throw plainHttpError(url);
  const token = piped ?? (await promptForSecret(`Token for ${url}: `));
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
  removeUnusedToken(context.home, token);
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
}

/** Never throws, so that the login's own error is the one that is reported. */
function keepTokenForRetry({ home, registries }: Context, token: string): void {
  try {
    const file = shellWord(saveUnusedToken(home, token));
    reporter.warn(
      `the login failed, so the token is saved; try again with \`cog login --registry ${registries.current} < ${file}\``,
    );
  } catch (error) {
    reporter.warn(
      `cannot save the token (${messageOf(error)}); \`cog registry token create NAME\` makes another`,
    );
  }
}
