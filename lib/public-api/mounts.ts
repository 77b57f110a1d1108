import { LIMITS } from "../base/limits.ts";
import { type Cursor, Unreadable } from "./cursor.ts";
import type { Mount } from "./declarations.ts";
import type { Words } from "./words.ts";

/** Flattens `a.{b, c.*, d as e}`. */
export function readMountTree(
  cursor: Cursor,
  parent: Words,
  found: (mount: Omit<Mount, "public">) => void,
): void {
  const path = cursor.accept(".") ? [...parent, ""] : [...parent];
  do {
    if (path.length > LIMITS.apiDepth) throw new Unreadable("the path is too long");
    if (cursor.accept("*")) return found({ path, name: "*" });
    if (cursor.peek() === "{") {
      if (path.length === parent.length) throw new Unreadable("expected a name");
      return cursor.inside(() => readList(cursor, path, found));
    }
    path.push(cursor.name());
  } while (cursor.accept(".") || cursor.accept("::"));
  if (path.length > 1 && path.at(-1) === "self") path.pop();
  found({ path, name: cursor.accept("as") ? cursor.name() : (path.at(-1) ?? "") });
}

function readList(cursor: Cursor, path: Words, found: Parameters<typeof readMountTree>[2]): void {
  while (!cursor.done) {
    readMountTree(cursor, path, found);
    if (!cursor.accept(",") && !cursor.done) throw new Unreadable("expected `,`");
  }
}
