import type { Expression } from "./expression.js";
import type { JoinType, Relation } from "./relation.js";
import type { Computed, Resolved, ResolvedOf, ResolvedOrder } from "./resolved-expression.js";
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
      return { ...expression, values: each(expression.values), parameters: mapComputed(expression.parameters, change) };
  }
}

function mapComputed<E extends Resolved>(
  list: readonly Computed<E>[],
  change: (expression: E) => Resolved,
): Computed<E>[] {
  return list.map(({ attribute, expression }) => ({ attribute, expression: change(expression) as E }));
}

export function childrenOf(expression: Resolved): readonly Resolved[] {
  if (expression.kind === "call") return expression.args;
  const children: Resolved[] = [];
  mapChildren(expression, (child) => {
    children.push(child);
    return child;
  });
  return children;
}

/** The expression and all inside it, parents first and left to right. A part that stands twice is listed once. */
export function partsOf(root: Resolved): Resolved[] {
  if (root.kind === "column" || root.kind === "literal") return [root];
  const found = new Set<Resolved>();
  const waiting: Resolved[] = [root];
  for (let next = waiting.pop(); next; next = waiting.pop()) {
    if (found.has(next)) continue;
    found.add(next);
    for (const child of childrenOf(next).toReversed()) waiting.push(child);
  }
  return [...found];
}

/** The outermost part of an expression that passes the test. */
export function findIn(expression: Resolved, test: (part: Resolved) => boolean): Resolved | undefined {
  return partsOf(expression).find(test);
}

export function contains(expression: Resolved, kind: Resolved["kind"]): boolean {
  return partsOf(expression).some((part) => part.kind === kind);
}

/** Replaces the outermost parts for which `replace` gives an expression. */
export function replaceIn(expression: Resolved, replace: (part: Resolved) => Resolved | undefined): Resolved {
  const visit = (part: Resolved): Resolved => replace(part) ?? mapChildren(part, visit);
  return visit(expression);
}

/** Puts expressions in the place of the columns whose ids they are listed under. */
export function substitute(expression: Resolved, columns: ReadonlyMap<number, Resolved>): Resolved {
  return replaceIn(expression, (part) => (part.kind === "column" ? columns.get(part.id) : undefined));
}

/** Adds the id of every column that the expression uses, through its subqueries too. */
export function collectColumnIds(expression: Resolved, ids: Set<number>): Set<number> {
  for (const part of partsOf(expression)) if (part.kind === "column") ids.add(part.id);
  return ids;
}

export function usesAny(expression: Resolved, ids: Pick<ReadonlySet<number>, "has">): boolean {
  return partsOf(expression).some((part) => part.kind === "column" && ids.has(part.id));
}

/** The conditions that are joined by AND. */
export function conjunctsOf(condition: Resolved): Resolved[] {
  return condition.kind === "call" && condition.name === "and" ? condition.args.flatMap(conjunctsOf) : [condition];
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

/** The direct children of an expression that has not been analyzed. A subquery's plan is not a child. */
export function writtenChildrenOf(expression: Expression): readonly Expression[] {
  switch (expression.kind) {
    case "call": {
      const { args, filter, withinGroup = [] } = expression;
      return [...args, ...(filter ? [filter] : []), ...withinGroup.map(({ child }) => child)];
    }
    case "udf":
      return expression.args;
    case "extract":
      return [expression.child, expression.key];
    case "window":
      return [expression.child, ...expression.spec.partitionBy, ...expression.spec.orderBy.map(({ child }) => child)];
    case "lambda":
      return [expression.body];
    case "subquery":
      return expression.values;
    default:
      return "child" in expression ? [expression.child] : [];
  }
}

/** The inputs of a plan that has not been analyzed. */
export function writtenInputsOf(plan: Relation): Relation[] {
  if (plan.kind === "with") return [...plan.tables.map(({ query }) => query), plan.input];
  if ("input" in plan) return [plan.input];
  return "left" in plan ? [plan.left, plan.right] : [];
}

export function inputsOf(relation: ResolvedRelation): readonly ResolvedRelation[] {
  if ("input" in relation) return [relation.input];
  if ("left" in relation) return [relation.left, relation.right];
  return "inputs" in relation ? relation.inputs : [];
}

/** The relation and all beneath it, parents first and left to right. A common table is listed once. */
export function relationsIn(root: ResolvedRelation, { subqueries = false } = {}): ResolvedRelation[] {
  const found: ResolvedRelation[] = [];
  const entered = new Set<ResolvedRelation>();
  const waiting = [root];
  for (let next = waiting.pop(); next; next = waiting.pop()) {
    found.push(next);
    if (next.kind === "shared") {
      if (entered.has(next.input)) continue;
      entered.add(next.input);
    }
    for (const part of subqueries ? expressionsOf(next).flatMap(partsOf) : []) {
      if (part.kind === "subquery") waiting.push(part.query);
    }
    waiting.push(...inputsOf(next).toReversed());
  }
  return found;
}

/** The same relation with each of its own expressions replaced. An aggregate, a window or a generator must stay one. */
export function mapExpressions(
  relation: ResolvedRelation,
  change: (expression: Resolved) => Resolved,
): ResolvedRelation {
  switch (relation.kind) {
    case "values":
      return { ...relation, rows: relation.rows.map((row) => row.map((cell) => change(cell))) };
    case "project":
      return { ...relation, computed: mapComputed(relation.computed, change) };
    case "window":
      return { ...relation, computed: mapComputed(relation.computed, change) };
    case "filter":
      return { ...relation, condition: change(relation.condition) };
    case "join": {
      const { condition, parameters } = relation;
      return {
        ...relation,
        condition: condition && change(condition),
        parameters: parameters && mapComputed(parameters, change),
      };
    }
    case "generate":
      return { ...relation, generator: change(relation.generator) as ResolvedOf<"generator"> };
    case "aggregate":
      return {
        ...relation,
        groups: mapComputed(relation.groups, change),
        aggregates: mapComputed(relation.aggregates, change),
      };
    case "sort":
      return { ...relation, order: relation.order.map((key) => ({ ...key, child: change(key.child) })) };
    case "files":
    case "stream":
    case "local":
    case "held":
    case "range":
    case "setOperation":
    case "deduplicate":
    case "watermark":
    case "observe":
    case "transformWithState":
    case "limit":
    case "shared":
    case "recursive":
    case "previousLevel":
      return relation;
  }
}

/** The expressions that the relation itself evaluates. */
export function expressionsOf(relation: ResolvedRelation): readonly Resolved[] {
  const expressions: Resolved[] = [];
  mapExpressions(relation, (expression) => {
    expressions.push(expression);
    return expression;
  });
  return expressions;
}

/** Whether the relation or any beneath it evaluates an expression that passes the test. */
export function anyExpression(relation: ResolvedRelation, test: (expression: Resolved) => boolean): boolean {
  return relationsIn(relation).some((part) => expressionsOf(part).some((expression) => test(expression)));
}

/** The sides of a join whose lack of a match decides what it gives. */
export function optionalSides<S>(type: JoinType, left: S, right: S): S[] {
  if (type === "inner" || type === "cross") return [];
  return type === "full" ? [left, right] : [type === "right" ? left : right];
}

export function isStreaming(relation: ResolvedRelation): boolean {
  return relationsIn(relation).some(({ kind }) => kind === "stream");
}
