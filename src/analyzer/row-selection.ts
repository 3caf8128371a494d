import { MillraceError } from "../errors/millrace-error.js";
import type { RelationOf } from "../plan/relation.js";
import { foldConstant } from "./constants.js";
import { type Context, NO_NAMES, namesThrough, type Scope } from "./context.js";
import { resolveCondition, resolveOrder } from "./expressions.js";

export async function analyzeFilter(node: RelationOf<"filter">, context: Context): Promise<Scope> {
  const input = await context.relation(node.input);
  const condition = await resolveCondition(
    node.condition,
    namesThrough(input),
    context,
    "DATATYPE_MISMATCH.FILTER_NOT_BOOLEAN",
  );
  return { ...input, relation: { kind: "filter", input: input.relation, condition, output: input.relation.output } };
}

export async function analyzeSort(node: RelationOf<"sort">, context: Context): Promise<Scope> {
  const input = await context.relation(node.input);
  const order = await resolveOrder(node.order, namesThrough(input), context);
  return { ...input, relation: { kind: "sort", input: input.relation, order, output: input.relation.output } };
}

export async function analyzeLimit(node: RelationOf<"limit" | "offset">, context: Context): Promise<Scope> {
  const input = await context.relation(node.input);
  const code = "INVALID_LIMIT_LIKE_EXPRESSION";
  const { value, type } = await foldConstant(
    await context.expression(node.count, NO_NAMES),
    context,
    `The ${node.kind}`,
    `${code}.IS_UNFOLDABLE`,
  );
  if (type.kind !== "int") throw new MillraceError(`${code}.DATA_TYPE`, `The ${node.kind} must be an INT.`);
  if (typeof value !== "number" || value < 0)
    throw new MillraceError(`${code}.IS_NEGATIVE`, `The ${node.kind} must be 0 or more, but is ${value}.`);
  const bounds = node.kind === "limit" ? { count: value, offset: 0 } : { offset: value };
  return { ...input, relation: { kind: "limit", input: input.relation, ...bounds, output: input.relation.output } };
}
