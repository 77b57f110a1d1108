// S3's replies need no more of XML than this: the elements read have no attributes and never nest.

const ENTITIES: Readonly<Record<string, string>> = {
  amp: "&",
  lt: "<",
  gt: ">",
  quot: '"',
  apos: "'",
};

export function elementsOf(xml: string, name: string): string[] {
  const opened = xml.split(`<${name}>`).slice(1);
  return opened.map((rest) => rest.split(`</${name}>`, 1).join(""));
}

/** The text of the first element with this name. */
export function textOf(xml: string, name: string): string | undefined {
  return elementsOf(xml, name)[0]?.replace(/&(#?\w+);/g, (whole, entity: string) =>
    entity.startsWith("#")
      ? String.fromCodePoint(Number(`0${entity.slice(1)}`))
      : (ENTITIES[entity] ?? whole),
  );
}
