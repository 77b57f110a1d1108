import { tidyUpOnSignals } from "./interrupt.ts";
import { showFailure } from "./output/failure.ts";
import { run } from "./program.ts";

// `cog tree | head` closes the pipe early, which is not an error.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") showFailure(error);
  process.exit();
});

tidyUpOnSignals();
run(process.argv.slice(2)).catch(showFailure);
