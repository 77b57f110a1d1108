import { defineConfig } from "vitest/config";
import { quickTests } from "./test/support/quick.ts";

// Tests start real processes, so the time limit only has to catch a hang.
const shared = { testTimeout: 180_000, hookTimeout: 180_000 };
// A worker runs many files, so that its registry process starts once.
const pooled = { ...shared, isolate: false };

const OTHER_SUITES = ["test/corpus", "test/services", "test/package"];

export default defineConfig({
  test: {
    globalSetup: "test/support/build-first.ts",
    maxWorkers: "100%",
    reporters: "dot",
    // A missing snapshot fails outside CI too. `npm test -- test/cli --update` writes them.
    update: "none",
    projects: [
      {
        test: {
          ...pooled,
          name: "main",
          include: ["test/**/*.test.ts"],
          exclude: OTHER_SUITES,
        },
      },
      { test: { ...pooled, name: "quick", include: quickTests(), exclude: OTHER_SUITES } },
      { test: { ...shared, name: "services", include: ["test/services/**/*.test.ts"] } },
      {
        test: {
          name: "package",
          include: ["test/package/**/*.test.ts"],
          // `npm pack` rebuilds `dist/`, from which another file's tests would be running.
          fileParallelism: false,
          // These wait for npm, which may have much to download.
          testTimeout: 900_000,
          hookTimeout: 900_000,
        },
      },
      { test: { ...shared, name: "corpus", include: ["test/corpus/**/*.test.ts"] } },
    ],
  },
});
