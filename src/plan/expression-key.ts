import { simpleString } from "./data-type.js";
import type { Resolved, ResolvedOrder } from "./resolved-expression.js";
import { childrenOf } from "./traversal.js";

const identities = new WeakMap<object, number>();
let nextIdentity = 0;

function identityOf(thing: object): number {
  if (!identities.has(thing)) identities.set(thing, nextIdentity++);
  return identities.get(thing) as number;
}

/** Text that is equal for two expressions when they compute the same thing, whatever they are called. */
export function expressionKey(expression: Resolved, lambdaParameters: readonly number[] = []): string {
  const bound =
    expression.kind === "lambda"
      ? [...lambdaParameters, ...expression.parameters.map(({ id }) => id)]
      : lambdaParameters;
  const children = childrenOf(expression).map((child) => expressionKey(child, bound));
  return `${headOf(expression, bound)}(${children.join(",")})`;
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
      const { orderBy, frame } = expression.spec;
      const bounds = (frame ? [frame.lower, frame.upper] : []).map((edge) =>
        edge.kind === "offset" ? `${expressionKey(edge.value)} ${edge.direction}` : edge.kind,
      );
      return `${headOf(expression.child, bound)} over ${directions(orderBy)} ${frame?.unit} ${bounds}`;
    }
    case "lambda":
      return "lambda";
    case "subquery":
      return `${expression.form} ${identityOf(expression.query)}`;
    case "udf":
      return `udf ${identityOf(expression.function)}`;
  }
}
