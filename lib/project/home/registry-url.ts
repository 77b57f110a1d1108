import { CogError } from "../../base/errors/index.ts";
import { excerpt } from "../../base/text/index.ts";

export const DEFAULT_REGISTRY = "https://registry.verum-lang.org";

/** The canonical form of a registry's address: no default port, no slash at the end. */
export function normalizeRegistryUrl(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  // The address may hold a secret, so the error does not repeat it.
  if (text.includes("?") || url?.username || url?.password || (!url?.host && text.includes("@"))) {
    throw new CogError(
      "invalid-registry",
      "a registry's address cannot hold a user, password or query",
      {
        hint: "give the plain address, and save the token with `cog login`",
      },
    );
  }
  if (url === undefined || !["http:", "https:"].includes(url.protocol)) {
    throw new CogError("invalid-registry", `\`${excerpt(text)}\` is not a registry's address`, {
      hint: "an address starts with `https://` or `http://`",
    });
  }
  return (
    url.origin +
    url.pathname
      .split("/")
      .filter(Boolean)
      .map((part) => `/${part}`)
      .join("")
  );
}
