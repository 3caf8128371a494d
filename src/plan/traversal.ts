import type { Resolved, ResolvedOf, ResolvedOrder } from "./resolved-expression.js";
import type { ResolvedRelation } from "./resolved-relation.js";

/** The same expression with each direct child replaced. A subquery's plan is not a child. */
export function mapChildren(expression: Resolved, change: (child: Resolved) => Resolved): Resolved {
  const order = (keys: readonly ResolvedOrder[]): ResolvedOrder[] =>
    keys.map((key) => ({ ...key, child: change(key.child) }));
  const each = (children: readonly Resolved[]): Resolved[] => children.map((child) => change(child));
  switch (expression.kind) {
    case "literal":
    case "column":
      return expression;
    case "cast":
      return { ...expression, child: change(expression.child) };
    case "call":
    case "generator":
    case "udf":
      return { ...expression, args: each(expression.args) };
    case "aggregate": {
      const { args, filter, orderBy } = expression;
      return { ...expression, args: each(args), filter: filter && change(filter), orderBy: order(orderBy) };
    }
    case "window": {
      // The windowed function is part of the window, not a child: it does not aggregate the query.
      const { child, spec } = expression;
      return {
        ...expression,
        child: mapChildren(child, change) as ResolvedOf<"aggregate">,
        spec: { ...spec, partitionBy: each(spec.partitionBy), orderBy: order(spec.orderBy) },
      };
    }
    case "lambda":
      return { ...expression, body: change(expression.body) };
    case "subquery":
      return { ...expression, values: each(expression.values) };
  }
}

export function childrenOf(expression: Resolved): Resolved[] {
  const children: Resolved[] = [];
  mapChildren(expression, (child) => {
    children.push(child);
    return child;
  });
  return children;
}

/** The outermost part of an expression that passes the test. */
export function findIn(expression: Resolved, test: (part: Resolved) => boolean): Resolved | undefined {
  if (test(expression)) return expression;
  for (const child of childrenOf(expression)) {
    const found = findIn(child, test);
    if (found) return found;
  }
  return undefined;
}

/** Adds the id of every column that the expression uses, inside its subqueries too. */
export function collectColumnIds(expression: Resolved, ids: Set<number>): Set<number> {
  if (expression.kind === "column") ids.add(expression.id);
  if (expression.kind === "subquery") {
    for (const inner of relationsIn(expression.query).flatMap(expressionsOf)) collectColumnIds(inner, ids);
  }
  for (const child of childrenOf(expression)) collectColumnIds(child, ids);
  return ids;
}

/** The same relation over other inputs. */
export function mapInputs(
  relation: ResolvedRelation,
  change: (input: ResolvedRelation) => ResolvedRelation,
): ResolvedRelation {
  if ("input" in relation) return { ...relation, input: change(relation.input) };
  if ("left" in relation) return { ...relation, left: change(relation.left), right: change(relation.right) };
  if ("inputs" in relation) return { ...relation, inputs: relation.inputs.map((input) => change(input)) };
  return relation;
}

export function inputsOf(relation: ResolvedRelation): readonly ResolvedRelation[] {
  if ("input" in relation) return [relation.input];
  if ("left" in relation) return [relation.left, relation.right];
  return "inputs" in relation ? relation.inputs : [];
}

/** The relation and all beneath it, parents first and left to right. Subqueries are not entered. */
export function relationsIn(root: ResolvedRelation): ResolvedRelation[] {
  const found: ResolvedRelation[] = [];
  const waiting = [root];
  for (let next = waiting.pop(); next; next = waiting.pop()) {
    found.push(next);
    waiting.push(...inputsOf(next).toReversed());
  }
  return found;
}

/** The expressions that the relation itself evaluates. */
export function expressionsOf(relation: ResolvedRelation): readonly Resolved[] {
  switch (relation.kind) {
    case "values":
      return relation.rows.flat();
    case "project":
      return relation.computed.map(({ expression }) => expression);
    case "filter":
    case "join":
      return relation.condition ? [relation.condition] : [];
    case "generate":
      return [relation.generator];
    case "aggregate":
      return [...relation.groups, ...relation.aggregates].map(({ expression }) => expression);
    case "sort":
      return relation.order.map(({ child }) => child);
    case "files":
    case "stream":
    case "local":
    case "held":
    case "range":
    case "setOperation":
    case "deduplicate":
    case "limit":
      return [];
  }
}

export function isStreaming(relation: ResolvedRelation): boolean {
  return relationsIn(relation).some(({ kind }) => kind === "stream");
}
