// Every key of `config.toml`. The warnings about other keys and the JSON Schema are made from this.

import { type Fields, type Shape, shape } from "../../base/toml/index.ts";
import { COMMON_SECTIONS, duration } from "../../formats/manifest/index.ts";

const { either, integer, map, number, string, strings, table } = shape;

export const REGISTRY_FIELDS: Fields = {
  index: string("The registry's URL."),
  mirrors: strings("URLs to fall back to, in order."),
  "mirror-max-age": duration("The oldest view of the registry that a mirror may serve."),
  "log-key": string("The key of the registry's transparency log."),
};

export const DEFAULT_REGISTRY_FIELDS: Fields = {
  ...REGISTRY_FIELDS,
  index: string("The registry's URL or alias."),
  default: string("The same as `index`."),
};

const HTTP_FIELDS: Fields = {
  timeout: number("Seconds for which a connection may be silent."),
  "low-speed-limit": integer("The least pace of a reply, in bytes a second."),
  retries: integer("Further tries after a failure."),
  cainfo: string("A file of certificate authorities."),
  "client-cert": string("A file with the certificate that identifies this client."),
  "client-key": string("A file with that certificate's private key."),
  "allow-http": strings("Registries that may get their token over plain HTTP."),
};

const LEVEL: Shape = {
  ...string("How far these cogs are trusted."),
  enum: ["trusted", "required", "verified", "blocked"],
};
const command = (purpose: string): Shape =>
  either(`The command that ${purpose}.`, strings(), string());

export const CONFIG_SHAPE: Shape = table("A user's settings for cog.", {
  registry: table("The default registry.", DEFAULT_REGISTRY_FIELDS),
  registries: map(
    "Registries by their alias.",
    either(undefined, string("Its URL."), table("A registry.", REGISTRY_FIELDS, ["index"])),
  ),
  http: table("Connections.", HTTP_FIELDS),
  ...COMMON_SECTIONS,
  trust: map(
    "Rules by the pattern of a registry, publisher or repository.",
    either(
      undefined,
      LEVEL,
      table("A rule.", { level: LEVEL, keys: strings("The keys that may sign.") }, ["level"]),
    ),
  ),
  publishers: map(
    "Who may sign the cogs of a name or pattern.",
    either("Keys and identities.", strings(), string()),
  ),
  ipfs: table("IPFS sources.", { gateways: strings("Gateways to ask, in order.") }),
  toolchain: table("How to start the compiler.", {
    lint: command("lints a cog"),
    build: command("builds a cog"),
    check: command("type-checks a cog"),
    run: command("runs a program"),
    test: command("runs a cog's tests"),
    version: command("prints the compiler's version"),
  }),
});
