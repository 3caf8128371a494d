// In Spark's types `price * (1 - discount)` needs 128 bits, in which DuckDB is many times slower than in 64. Real values
// nearly always fit 64 bits and DuckDB checks that they do, so a sum of such terms tries that first.
import { shortDecimalArithmetic } from "../../../functions/arithmetic/short-decimals.js";
import type { ResolvedOf } from "../../../plan/resolved-expression.js";
import type { ExpressionCompiler } from "./expression-compiler.js";
import { hopefully } from "./slots.js";

export function aggregateSql(aggregate: ResolvedOf<"aggregate">, expressions: ExpressionCompiler): string {
  const exact = expressions.aggregate(aggregate);
  const [term] = aggregate.args;
  const short = ["sum", "avg"].includes(aggregate.name) ? shortDecimalArithmetic(term) : undefined;
  return short && short !== term ? hopefully(expressions.aggregate({ ...aggregate, args: [short] }), exact) : exact;
}
