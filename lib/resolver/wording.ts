import { excerpt, nearest } from "../base/text/index.ts";

export function quoted(text: string): string {
  return `\`${excerpt(text, 160)}\``;
}

/** "a, b and c". A list longer than `most` keeps its start and its last item. */
export function listed(
  items: readonly string[],
  conjunction: "and" | "or",
  most: number = 5,
): string {
  const last = items.at(-1) ?? "";
  if (items.length <= 1) return last;
  const start =
    items.length > most
      ? [...items.slice(0, most - 2), `${items.length - most + 1} others`]
      : items.slice(0, -1);
  return `${start.join(", ")} ${conjunction} ${last}`;
}

export function featuresHint(name: string, wanted: string, features: readonly string[]): string {
  const meant = nearest(wanted, features);
  if (meant) return `did you mean the feature ${quoted(meant)}?`;
  if (features.length === 0) return `${quoted(name)} has no features`;
  return `${quoted(name)} has the ${features.length === 1 ? "feature" : "features"} ${listed(features.map(quoted), "and", 10)}`;
}
