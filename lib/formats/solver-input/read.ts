import { CogError, messageOf } from "../../base/errors/index.ts";
import { readText } from "../../base/files/index.ts";
import { LIMITS } from "../../base/limits.ts";
import { checkName, nameKey } from "../names.ts";
import {
  type Candidate,
  checkVersion,
  type Dependency,
  type Listing,
  type PackageId,
  parseRequirement,
} from "../../resolver/index.ts";
import { excerpt } from "../../base/text/index.ts";
import { type SolverInput, YANKED } from "./model.ts";
import { FORMAT_HINT, JsonNode } from "./json-node.ts";

const VERSION_KEYS = ["deps", "features", "yanked"];
const DEPENDENCY_KEYS = ["req", "optional", "features", "default_features"];

export function readSolverInput(file: string): SolverInput {
  const text = readText(file, LIMITS.problemBytes, { allowPipe: true })?.text;
  if (text === undefined)
    throw new CogError("no-such-file", `${file} does not exist`, {
      hint: "give the path of a JSON file with `packages` and `root`",
    });
  return parseSolverInput(parseJson(text, file), file);
}

/** Validates a parsed document. Keys beside `packages` and `root` are the author's notes. */
export function parseSolverInput(document: unknown, file: string): SolverInput {
  const top = new JsonNode(document, file);
  top.get("packages").object();
  top.get("root").allowOnly(["deps"]);
  const packages = new Map<PackageId, Listing>();
  for (const node of top.get("packages").members()) {
    const id = idOf(node);
    const twin = packages.get(id);
    if (twin)
      throw node.error(
        `this is the same name as \`${twin.name}\``,
        "names that differ only in case or in `-` and `_` are one name",
      );
    packages.set(id, { name: node.key, candidates: candidatesOf(node) });
  }
  return { packages, roots: top.get("root").get("deps").members().map(dependencyOf) };
}

function parseJson(text: string, file: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const message = messageOf(error);
    const position =
      /at position (\d+)/.exec(message)?.[1] ??
      (message.includes("end of JSON") ? text.length : undefined);
    const lines = text.slice(0, Number(position ?? 0)).split("\n");
    const place =
      position === undefined ? file : `${file}:${lines.length}:${(lines.at(-1)?.length ?? 0) + 1}`;
    throw new CogError("invalid-problem", `${place}: this is not valid JSON`, {
      causes: [excerpt(message, 160)],
      hint: FORMAT_HINT,
    });
  }
}

function idOf(node: JsonNode): PackageId {
  return nameKey(node.check(() => checkName(node.key)));
}

function candidatesOf(listing: JsonNode): Candidate[] {
  const readDependency = reusingLast(dependencyOf);
  const readFeatures = reusingLast(featuresOf);
  return listing.members().map((node) => {
    node.allowOnly(VERSION_KEYS);
    return {
      version: node.check(() => checkVersion(node.key)),
      dependencies: node.get("deps").members().map(readDependency),
      features: readFeatures(node.get("features")),
      excluded: node.get("yanked").boolean(false) ? YANKED : undefined,
    };
  });
}

/** Most of a version repeats the one before it, so a value that its key had last time is not read again. */
function reusingLast<T>(read: (node: JsonNode) => T): (node: JsonNode) => T {
  const last = new Map<string, { readonly value: unknown; readonly result: T }>();
  return (node) => {
    const earlier = last.get(node.key);
    if (earlier && isSameJson(earlier.value, node.value)) return earlier.result;
    const result = read(node);
    last.set(node.key, { value: node.value, result });
    return result;
  };
}

/** It goes no deeper than `valid` does, however deep `other` is. */
function isSameJson(valid: unknown, other: unknown): boolean {
  if (valid === other) return true;
  if (typeof valid !== "object" || typeof other !== "object" || !valid || !other) return false;
  if (Array.isArray(valid) !== Array.isArray(other)) return false;
  const [left, right] = [valid as Record<string, unknown>, other as Record<string, unknown>];
  const keys = Object.keys(left);
  return (
    keys.length === Object.keys(right).length &&
    keys.every((key) => isSameJson(left[key], right[key]))
  );
}

function featuresOf(node: JsonNode): Candidate["features"] {
  return new Map(node.members().map((feature) => [feature.key, feature.strings()]));
}

function dependencyOf(node: JsonNode): Dependency {
  const { key: name, value } = node;
  const id = idOf(node);
  if (typeof value === "string") {
    const requirement = node.check(() => parseRequirement(value));
    return { name, id, requirement, optional: false, features: [], defaultFeatures: true };
  }
  if (typeof value !== "object")
    throw node.error('expected a requirement such as "^1", or an object with `req`');
  node.allowOnly(DEPENDENCY_KEYS);
  const text = node.get("req").string();
  return {
    name,
    id,
    requirement: node.get("req").check(() => parseRequirement(text)),
    optional: node.get("optional").boolean(false),
    features: node.get("features").strings(),
    defaultFeatures: node.get("default_features").boolean(true),
  };
}
