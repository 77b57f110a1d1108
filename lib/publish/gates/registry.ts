// Whether this release belongs in this registry, and whether the registry would take it.

import { cogSubject, keysOf, replayHistory } from "../../formats/history/index.ts";
import { Registries } from "../../project/home/index.ts";
import { isToolchainCog } from "../../formats/names.ts";
import type { Gate, Problem } from "../model.ts";

/**
 * Only the root's `[registry]` counts, so a member that names another registry is refused, not
 * uploaded to the wrong one.
 */
export const destinationGate: Gate =
  ({ context, registry: flag }) =>
  ({ cog }) => {
    const { registry: manifest, cog: info } = cog.manifest;
    if (!info.publish) {
      const hint = "remove `publish = false` to publish the cog";
      return [{ code: "not-publishable", message: "its manifest has `publish = false`", hint }];
    }
    if (manifest === undefined) return [];
    const { current } = new Registries(context.home, { flag, manifest });
    if (current === context.registries.current) return [];
    return [
      {
        code: "other-registry",
        message: `its manifest names ${current}, but the workspace uses ${context.registries.current}`,
        hint: "move `[registry]` to the workspace's root manifest, or choose with `--registry`",
      },
    ];
  };

export const nameGate: Gate =
  () =>
  ({ cog, index }) => {
    const { name } = cog.manifest.cog;
    if (isToolchainCog(name)) {
      const message = `\`${name}\` comes with the toolchain`;
      return [{ code: "reserved-name", message, hint: "give the cog another name" }];
    }
    if (index === undefined || index.name === name) return [];
    return [
      {
        code: "name-spelling",
        message: `the name is published as \`${index.name}\``,
        hint: `write \`name = "${index.name}"\` in the manifest`,
      },
    ];
  };

export const ownerGate: Gate =
  ({ publisher }) =>
  ({ index }) => {
    if (publisher === undefined || index === undefined) return [];
    const history = replayHistory(cogSubject(index.name), index.history);
    const keys = keysOf(history, publisher.name);
    if (keys.includes(publisher.key.publicKey)) return [];
    const owners = [...new Set(history.active.values())].join(", ");
    const notOwner: Problem = {
      code: "not-owner",
      message: `${publisher.name} is not an owner of it; it belongs to ${owners}`,
      hint: "publish under another name",
    };
    const otherKey: Problem = {
      code: "unknown-key",
      message: "its key history does not have this machine's signing key",
      hint: "publish from a machine whose key may sign the cog",
    };
    return [keys.length === 0 ? notOwner : otherKey];
  };

export const versionGate: Gate =
  () =>
  ({ existing, packed }) => {
    if (existing === undefined) return [];
    const content = existing.content === packed?.archive.content ? "the same" : "different";
    return [
      {
        code: "version-exists",
        message: `version ${existing.version} is already published, with ${content} content`,
        hint: "a published version never changes; raise `version` in verum.toml",
      },
    ];
  };
