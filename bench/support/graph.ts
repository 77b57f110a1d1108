// A seeded graph: cogs in 8 layers with 3 dependencies each. 300 have 4,680 files, 35 MB (9 MB packed).

export interface Package {
  readonly name: string;
  readonly dependencies: readonly string[];
  files(): Record<string, string>;
}

export interface Graph {
  readonly packages: readonly Package[];
  /** The first layer, from which all others are reached. */
  readonly roots: readonly string[];
}

export const VERSION = "1.0.0";
const LAYERS = 8;
const FAN_OUT = 3;
const FILES_EACH = 15.6;
const MEAN_FILE_BYTES = 7450;
const VOCABULARY = 130;

export function seededGraph(size: number): Graph {
  const starts = Array.from({ length: LAYERS + 1 }, (_, layer) =>
    Math.ceil((size * layer) / LAYERS),
  );
  const nameOf = (index: number): string => `pkg-${String(index).padStart(4, "0")}`;
  const packages = Array.from({ length: size }, (_, index): Package => {
    const layer = starts.findLastIndex((start) => start <= index);
    const [own = 0, next = size, end = size] = starts.slice(layer);
    const random = seeded(index + 1);
    // The first two leave no cog of the next layer out, even where that one is longer.
    const picks = new Set(
      end > next ? [index - own, index - own + 1].map((at) => at % (end - next)) : [],
    );
    while (picks.size > 0 && picks.size < Math.min(FAN_OUT, end - next))
      picks.add(random(end - next));
    const count = Math.round((index + 1) * FILES_EACH) - Math.round(index * FILES_EACH);
    return {
      name: nameOf(index),
      dependencies: [...picks].map((pick) => nameOf(next + pick)),
      files: () => sources(index, count),
    };
  });
  return { packages, roots: packages.slice(0, starts[1]).map(({ name }) => name) };
}

function seeded(seed: number): (below: number) => number {
  let state = Math.imul(seed, 0x9e3779b1) || 1;
  return (below) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % below;
  };
}

function sources(seed: number, count: number): Record<string, string> {
  const random = seeded(seed + 1_000_000);
  const words = Array.from({ length: VOCABULARY }, () => `v${random(36 ** 5).toString(36)}`);
  const word = (): string => words[random(words.length)] ?? "";
  const source = (number: number): string => {
    const size = MEAN_FILE_BYTES / 2 + random(MEAN_FILE_BYTES);
    let text = `public fn step_${number}(input: Int) -> Int {\n`;
    while (text.length < size - 30)
      text += `    let ${word()} = ${word()}(${word()}, ${random(100)}) + ${word()}.${word()};\n`;
    return `${text}    input\n}\n`;
  };
  return Object.fromEntries(
    Array.from({ length: count }, (_, number) => [
      number === 0 ? "src/lib.vr" : `src/part_${number}.vr`,
      source(number),
    ]),
  );
}
