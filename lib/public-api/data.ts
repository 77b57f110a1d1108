// The fields and variants of a type.

import { Cursor, Unreadable } from "./cursor.ts";
import { type Declaration, PRIVATE_FIELDS } from "./declarations.ts";
import { type Prefix, readPrefix } from "./prefix.ts";
import { type Outer, shapeOf } from "./shape.ts";
import { find, render, split, takeGroup, type Words } from "./words.ts";

interface Data {
  /** What belongs to the type's own signature. */
  readonly rest: Words;
  readonly members: readonly Declaration[];
}

export function readData(body: Words, outer: Outer): Data {
  if (body[0] === "{") {
    const [fields, rest] = takeGroup(body, "{");
    return { rest: ["{", "..", "}", ...rest], members: readFields(fields, outer) };
  }
  const where = find(body, "where");
  if (find(body, "|") >= where) return { rest: body, members: [] };
  const members = split(body.slice(0, where), "|").map((words) => readVariant(words, outer));
  return { rest: ["..", "|", "..", ...body.slice(where)], members };
}

function readNamed(words: Words): Prefix & { name: string; rest: Words } {
  const cursor = new Cursor(words);
  return { ...readPrefix(cursor), name: cursor.name(), rest: words.slice(cursor.at) };
}

function readFields(words: Words, outer: Outer): Declaration[] {
  const fields = split(words, ",").map(readNamed);
  if (fields.some(({ rest }) => rest[0] !== ":")) throw new Unreadable("expected `name: Type`");
  const visible = fields.filter((field) => field.visibility !== "restricted");
  const members = visible.map(({ name, rest, cfg }): Declaration => {
    const type = rest.slice(0, find(rest, "="));
    const [signature, { shape }] = [render([name, ...type]), shapeOf(type, outer)];
    return { name, kind: "field", signature, shape, cfg, required: type.length === rest.length };
  });
  if (visible.length === fields.length) return members;
  const signature = "private fields";
  return [
    ...members,
    { name: "<private>", kind: PRIVATE_FIELDS, signature, shape: "", cfg: [], required: true },
  ];
}

function readVariant(words: Words, outer: Outer): Declaration {
  const { name, rest, cfg } = readNamed(words);
  const [fields, more] = takeGroup(rest, "{");
  const shapes = readFields(fields, outer).map((field) => field.name + field.shape);
  const shape = [...shapes.toSorted(), shapeOf(more, outer).shape].join(" ").trim();
  return { name, kind: "variant", signature: render([name, ...rest]), shape, cfg, required: true };
}
