import { byteSize, excerpt } from "../../base/text/index.ts";
import { isLoadedSource, moduleSteps } from "./modules.ts";

const MIB = 1024 * 1024;
const COMPILER_LIMITS = {
  packed: 64 * MIB,
  entry: 64 * MIB,
  tar: 256 * MIB,
  entries: 16_384,
} as const;
const BLOCK = 512;

interface SizedFile {
  readonly path: string;
  readonly size: number;
}

/** Why the compiler would refuse an archive of `size` bytes. Our rules for paths are stricter than its own. */
export function archiveRefusals(files: readonly SizedFile[], size: number): string[] {
  return [...layoutFaults(files.map(({ path }) => path)), ...exceededLimits(files, size)];
}

export function exceededLimits(files: readonly SizedFile[], size: number): string[] {
  const over = (what: string, limit: number): string =>
    `${what} larger than the compiler's limit of ${byteSize(limit)}`;
  const faults = files
    .filter((file) => file.size > COMPILER_LIMITS.entry)
    .map(({ path }) => over(`\`${excerpt(path)}\` is`, COMPILER_LIMITS.entry));
  if (size > COMPILER_LIMITS.packed) faults.push(over("its archive is", COMPILER_LIMITS.packed));
  if (tarBytes(files) > COMPILER_LIMITS.tar)
    faults.push(over("unpacked, it is", COMPILER_LIMITS.tar));
  if (files.length > COMPILER_LIMITS.entries)
    faults.push(`it has more files than the compiler's limit of ${COMPILER_LIMITS.entries}`);
  return faults;
}

function layoutFaults(paths: readonly string[]): string[] {
  const sources = paths.filter(isLoadedSource);
  if (sources.length === 0) return ["it has no `src/` with a `.vr` file that the compiler loads"];
  const byModule = new Map<string, string>();
  return sources.flatMap((path) => {
    const module = moduleSteps(path).join(".");
    const twin = byModule.get(module);
    byModule.set(module, path);
    return twin === undefined
      ? []
      : `\`${excerpt(twin)}\` and \`${excerpt(path)}\` are the same module`;
  });
}

/** A path that is long or not ASCII takes an extended header of two blocks more. */
function tarBytes(files: readonly SizedFile[]): number {
  const blocks = ({ path, size }: SizedFile): number =>
    (/^[ -~]{0,99}$/.test(path) ? 1 : 3) + Math.ceil(size / BLOCK);
  return BLOCK * files.reduce((total, file) => total + blocks(file), 2);
}
