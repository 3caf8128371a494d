import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    // `*.ci.test.ts` files need Spark, netcat or a package registry; `.ci/run` provides those and sets the variable.
    include: [process.env.MILLRACE_CI_TESTS ? "test/**/*.ci.test.ts" : "test/**/!(*.ci).test.ts"],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    isolate: false,
    maxWorkers: 2,
  },
});
