import { defineConfig } from "vitest/config";

/** `npm test` needs Node alone. The tests in the folders of test/ need more, and are chosen with `--mode`. */
export default defineConfig(({ mode }) => ({
  define: { BUILD: JSON.stringify({ version: "test", id: "test" }) },
  test: {
    include: [mode === "test" ? "test/*.test.ts" : `test/${mode}/*.test.ts`],
    fileParallelism: mode === "test",
    // No test measures time. This only ends one that hangs, even on a busy machine.
    testTimeout: 600_000,
    hookTimeout: 600_000,
    expect: { poll: { timeout: 60_000 } },
  },
}));
