import { defineConfig } from "vitest/config";

const testTimeout = 120_000;

export default defineConfig({
  test: {
    maxWorkers: "100%",
    projects: [
      { test: { name: "unit", include: ["tests/**/*.test.ts"], exclude: ["tests/system/**"], testTimeout } },
      { test: { name: "system", include: ["tests/system/**/*.test.ts"], testTimeout: 5 * testTimeout } },
    ],
  },
});
