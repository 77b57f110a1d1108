// One build of `npm run watch`, which has `tsx watch` run this again whenever the source changes.

import { bundle } from "./bundle.ts";

try {
  await bundle();
  process.stdout.write("Built dist/; waiting for changes\n");
} catch (error) {
  // esbuild has already printed its own errors, with the source lines.
  if (!(error instanceof Error && "errors" in error)) throw error;
  process.stderr.write("The build failed; waiting for changes\n");
}
