// Writes the reference pages that are generated from the code.
//   npm run docs -- [FOLDER]

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildProgram } from "../../cli/program.ts";
import { commandsPage } from "./commands.ts";
import { errorsPage } from "./errors.ts";

const folder = process.argv[2] ?? join(import.meta.dirname, "../../docs/reference");
writeFileSync(join(folder, "commands.md"), commandsPage(await buildProgram(() => true)));
writeFileSync(join(folder, "errors.md"), errorsPage());
