import { type Api, type ApiItem, ApiReader, diffApi } from "../../lib/public-api/index.ts";

/** Files by path, or the text of `src/mod.vr`. */
type Sources = string | Readonly<Record<string, string | Uint8Array>>;

export function apiOf(sources: Sources, features: readonly string[] = []) {
  const reader = new ApiReader();
  const files = typeof sources === "string" ? { "src/mod.vr": sources } : sources;
  for (const [path, content] of Object.entries(files)) reader.add(path, Buffer.from(content));
  return unpacked(reader.finish(features));
}

export function unpacked(api: Api): Api & { items: ApiItem[] } {
  return { ...api, items: [...api.items] };
}

export function pathsOf(sources: Sources): string[] {
  return apiOf(sources).items.map((item) => item.path);
}

/** One line for each change; a breaking one starts with `!`. */
export function changesOf(before: Sources, after: Sources): string[] {
  return diffApi(apiOf(before), apiOf(after)).map(
    ({ breaking, change, path }) => `${breaking ? "!" : ""}${change} ${path}`,
  );
}
