import { defineConfig } from "vitest/config";

export default defineConfig({
  define: { BUILD: JSON.stringify({ version: "test", id: "test" }) },
  test: {
    include: ["test/*.test.ts"],
    // No test measures time. This only ends one that hangs, even on a busy machine.
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
