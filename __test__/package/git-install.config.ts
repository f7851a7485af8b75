import { defineConfig } from "vitest/config";

// An install from git compiles the addon from nothing, which is too slow for `npm test`.
export default defineConfig({
  test: {
    include: ["__test__/package/git-install.slow.ts"],
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
