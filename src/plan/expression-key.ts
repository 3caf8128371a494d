import { sameType, simpleString } from "./data-type.js";
import type { Resolved, ResolvedOrder } from "./resolved-expression.js";
import { childrenOf } from "./traversal.js";

const identities = new WeakMap<object, number>();
let nextIdentity = 0;

function identityOf(thing: object): number {
  if (!identities.has(thing)) identities.set(thing, nextIdentity++);
  return identities.get(thing) as number;
}

const ASSOCIATIVE = new Set(["numeric +", "numeric *", "and", "or", "&", "|", "^", "greatest", "least"]);
const SYMMETRIC = new Set([...ASSOCIATIVE, "=", "<=>"]);
const MIRRORED: Readonly<Record<string, string>> = { ">": "<", ">=": "<=" };
const known = new WeakMap<Resolved, string>();

/** Text that is equal for two expressions when they compute the same thing, whatever they are called. */
export function expressionKey(expression: Resolved, lambdaParameters: readonly number[] = []): string {
  if (lambdaParameters.length > 0) return keyOf(expression, lambdaParameters);
  const key = known.get(expression) ?? keyOf(expression, lambdaParameters);
  known.set(expression, key);
  return key;
}

function keyOf(expression: Resolved, outer: readonly number[]): string {
  const bound = expression.kind === "lambda" ? [...outer, ...expression.parameters.map(({ id }) => id)] : outer;
  const children = operandsOf(expression).map((child) => expressionKey(child, bound));
  if (expression.kind === "call") {
    if (SYMMETRIC.has(expression.name)) children.sort();
    if (Object.hasOwn(MIRRORED, expression.name))
      return `${MIRRORED[expression.name]}(${children.reverse().join(",")})`;
  }
  return `${headOf(expression, bound)}(${children.join(",")})`;
}

/** As in Spark, `a + (b + c)` has the operands of `(a + b) + c`. */
function operandsOf(expression: Resolved): readonly Resolved[] {
  if (expression.kind !== "call" || !ASSOCIATIVE.has(expression.name)) return childrenOf(expression);
  const operands: Resolved[] = [];
  const waiting = [...expression.args];
  for (let next = waiting.pop(); next; next = waiting.pop()) {
    if (next.kind === "call" && next.name === expression.name && sameType(next.type, expression.type))
      waiting.push(...next.args);
    else operands.push(next);
  }
  return operands;
}

function headOf(expression: Resolved, bound: readonly number[]): string {
  const directions = (order: readonly ResolvedOrder[]): string =>
    order.map((key) => `${key.descending}/${key.nullsFirst}`).join();
  switch (expression.kind) {
    case "literal":
      return (
        simpleString(expression.type) +
        JSON.stringify(expression.value, (_, part) => (typeof part === "object" ? part : String(part)))
      );
    case "column":
      return bound.includes(expression.id) ? `parameter ${bound.indexOf(expression.id)}` : `#${expression.id}`;
    case "cast":
      return `${expression.mode} cast ${simpleString(expression.type)}`;
    case "call":
    case "generator":
      return expression.name;
    case "aggregate":
      return `${expression.name} ${expression.args.length} ${expression.distinct} ${expression.ignoreNulls} ${directions(expression.orderBy)}`;
    case "window": {
      const { partitionBy, orderBy, frame } = expression.spec;
      const bounds = (frame ? [frame.lower, frame.upper] : []).map((edge) =>
        edge.kind === "offset" ? `${expressionKey(edge.value)} ${edge.direction}` : edge.kind,
      );
      return `${headOf(expression.child, bound)} over ${partitionBy.length} ${directions(orderBy)} ${frame?.unit} ${bounds}`;
    }
    case "lambda":
      return "lambda";
    case "subquery":
      return `${expression.form} ${expression.whenUnknown} ${expression.text ?? identityOf(expression.query)}`;
    case "udf":
      return `udf ${identityOf(expression.function)}`;
  }
}
