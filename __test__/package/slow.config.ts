import { defineConfig } from "vitest/config";

// Installs that are too slow for `npm test`: see `npm run release` and `npm run test:git-install`.
export default defineConfig({
  test: {
    include: ["__test__/package/*.slow.ts"],
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
