// Which files hold API, and which module each one is.

const NOT_API = new Set(["tests", "benches", "examples", "target", "build.vr", "main.vr"]);
const PROGRAMS = /^src\/(main\.vr$|bin\/)/;

export function isApiSource(path: string): boolean {
  const lower = path.toLowerCase();
  const parts = lower.split("/");
  if (!lower.endsWith(".vr") || parts.some((part) => part.startsWith("."))) return false;
  return !NOT_API.has(parts[0] ?? "") && !PROGRAMS.test(lower);
}

export function modulePath(file: string): string[] {
  const parts = file.replace(/\.vr$/i, "").split("/");
  if (parts.length > 1 && parts[0] === "src") parts.shift();
  if (parts.at(-1) === "mod" || parts.join("/") === "lib") parts.pop();
  return parts;
}

export function childPath(parent: string, name: string): string {
  return parent === "" ? name : `${parent}.${name}`;
}
