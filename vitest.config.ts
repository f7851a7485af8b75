import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["__test__/**/*.test.ts"],
    globalSetup: ["__test__/support/postgres-setup.ts"],
    // Timeouts only catch a hang: a busy machine must not fail a test.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    // Vitest would leave one core idle, which on a small CI machine is half of them.
    maxWorkers: "100%",
  },
});
