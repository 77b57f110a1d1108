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
import { type Problem, YANKED } from "./model.ts";
import { FORMAT_HINT, Place } from "./place.ts";

const VERSION_KEYS = ["deps", "features", "yanked"];
const DEPENDENCY_KEYS = ["req", "optional", "features", "default_features"];

export function readProblem(file: string): Problem {
  const text = readText(file, LIMITS.problemBytes, { allowPipe: true })?.text;
  if (text === undefined)
    throw new CogError("no-such-file", `${file} does not exist`, {
      hint: "give the path of a problem in JSON",
    });
  return parseProblem(parseJson(text, file), file);
}

/** Validates a parsed document. Keys beside `packages` and `root` are the author's notes. */
export function parseProblem(document: unknown, file: string): Problem {
  const top = new Place(document, file);
  top.get("packages").object();
  top.get("root").allowOnly(["deps"]);
  const packages = new Map<PackageId, Listing>();
  for (const place of top.get("packages").members()) {
    const id = idOf(place);
    const twin = packages.get(id);
    if (twin)
      throw place.error(
        `this is the same name as \`${twin.name}\``,
        "names that differ only in case or in `-` and `_` are one name",
      );
    packages.set(id, { name: place.key, candidates: place.members().map(candidateOf) });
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

function idOf(place: Place): PackageId {
  return nameKey(place.check(() => checkName(place.key)));
}

function candidateOf(place: Place): Candidate {
  place.allowOnly(VERSION_KEYS);
  return {
    version: place.check(() => checkVersion(place.key)),
    dependencies: place.get("deps").members().map(dependencyOf),
    features: new Map(
      place
        .get("features")
        .members()
        .map((feature) => [feature.key, feature.strings()]),
    ),
    excluded: place.get("yanked").boolean(false) ? YANKED : undefined,
  };
}

function dependencyOf(place: Place): Dependency {
  const { key: name, value } = place;
  const id = idOf(place);
  if (typeof value === "string") {
    const requirement = place.check(() => parseRequirement(value));
    return { name, id, requirement, optional: false, features: [], defaultFeatures: true };
  }
  if (typeof value !== "object")
    throw place.error('expected a requirement such as "^1", or an object with `req`');
  place.allowOnly(DEPENDENCY_KEYS);
  const text = place.get("req").string();
  return {
    name,
    id,
    requirement: place.get("req").check(() => parseRequirement(text)),
    optional: place.get("optional").boolean(false),
    features: place.get("features").strings(),
    defaultFeatures: place.get("default_features").boolean(true),
  };
}
