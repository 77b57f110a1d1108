import { join } from "node:path";

/** Real-world data that is kept outside the project; `COG_CORPUS` names its folder. */
export function corpusPath(...parts: string[]): string {
  const folder = process.env.COG_CORPUS;
  if (!folder) throw new Error("set COG_CORPUS to the folder that holds the corpus");
  return join(folder, ...parts);
}
