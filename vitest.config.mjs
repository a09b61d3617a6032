import { defineConfig } from "vitest/config";

/** What `npm run test:quick` leaves out: the tests that run Ruby as wasm, or start the command again and again. */
const SLOW =
  "test/{cache,caps,changes,rails-objects,rename,rename-run,unread,upgrades,cli,differential,edits,explain,fixes-run,limits,protocol,rerun,safe-fixes,since,surroundings}.test.ts";

/** `npm test` needs Node alone. The tests in the folders of test/ need more, and are chosen with `--mode`. */
export default defineConfig(({ mode }) => ({
  define: { BUILD: JSON.stringify({ version: "test", id: "test" }) },
  test: {
    include: [mode === "test" || mode === "quick" ? "test/*.test.ts" : `test/${mode}/*.test.ts`],
    exclude: mode === "quick" ? [SLOW] : [],
    fileParallelism: mode === "test" || mode === "quick",
    // No test measures time. This only ends one that hangs, even on a busy machine.
    testTimeout: 600_000,
    hookTimeout: 600_000,
    expect: { poll: { timeout: 60_000 } },
  },
}));
