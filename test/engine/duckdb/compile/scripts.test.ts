import { expect, test } from "vitest";
import { ExpressionCompiler } from "../../../../src/engine/duckdb/compile/expression-compiler.js";
import { Configuration } from "../../../../src/engine/settings.js";
import { T } from "../../../../src/plan/data-type.js";

test("a scan that is written again for each batch adds no scripts", () => {
  const { context, scripts } = new ExpressionCompiler(new Configuration().snapshot());
  const sizes = [1, 2, 3].map(() => {
    context.apply("from_json", ["line", T.string], { value: "n int", type: T.string });
    return scripts.size;
  });
  expect(sizes).toEqual([1, 1, 1]);
});
