import { STATUS_CODES } from "node:http";
import type { CogError } from "../../../lib/base/errors/index.ts";
import { UnknownCog } from "../../domain/cogs.ts";
import { html } from "../html.ts";
import type { Site } from "../site.ts";
import type { Page } from "./layout.ts";
import { command, quiet, sentence } from "./parts.ts";

export function failurePage(site: Site, status: number, error: CogError): Page {
  const title = STATUS_CODES[status] ?? "Error";
  const near = error instanceof UnknownCog ? error.suggestion : undefined;
  const advice = near
    ? html`<p>Did you mean <a href="${site.cog(near)}">${near}</a>?</p>`
    : [...error.causes, error.hint].map((line) => line && quiet(sentence(line)));
  const body = html`<div class="alone">
    <p class="status">${status}</p>
    <h1>${title}</h1>
    <p>${sentence(error.message)}</p>
    ${advice}
    <p><a href="${site.root}">Go to the home page</a></p>
  </div>`;
  return { title, body };
}

/** `next` is where the visitor was going, from the registry's root. */
export function signInPage({ root }: Site, next: string, problem?: string): Page {
  const body = html`<div class="alone">
    <h1>Sign in</h1>
    <p>This registry is private.</p>
    ${problem && html`<div class="notice bad" role="alert"><p>${sentence(problem)}</p></div>`}
    <form class="sign-in" method="post" action="${root}sign-in">
      <input type="hidden" name="next" value="${next}" />
      <label for="token">Token</label>
      <input
        id="token"
        name="token"
        type="password"
        autocomplete="current-password"
        placeholder="cog_…"
        required
        autofocus
      />
      <button class="primary">Sign in</button>
    </form>
    ${quiet("The registry's operator issues your first token. This makes one that can only read:")}
    ${command("cog token create browser --scope read")}
  </div>`;
  return { title: "Sign in", body, search: false };
}
