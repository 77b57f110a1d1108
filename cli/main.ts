import { blameWorkingFolder } from "./folders.ts";
import { tidyUpOnSignals } from "./interrupt.ts";
import { showFailure } from "./output/failure.ts";
import { ignoreStderrErrors, reportStdoutErrors } from "./output/streams.ts";
import { run } from "./program.ts";

ignoreStderrErrors();
reportStdoutErrors(showFailure);
tidyUpOnSignals();
run(process.argv.slice(2)).catch((error: unknown) => showFailure(blameWorkingFolder(error)));
