import { MillraceError } from "../errors/millrace-error.js";
import { isVolatile } from "../functions/volatility.js";
import { asNullable } from "../plan/data-type.js";
import { expressionKey } from "../plan/expression-key.js";
import {
  type Attribute,
  type Computed,
  type Resolved,
  type ResolvedOf,
  reference,
} from "../plan/resolved-expression.js";
import type { ResolvedRelation } from "../plan/resolved-relation.js";
import { childrenOf, contains, mapChildren, mapInputs, usesAny } from "../plan/traversal.js";
import { isConstant } from "./constants.js";
import { type Context, namesOf, type Regrouping, type Scope, type ScopeColumn } from "./context.js";
import { GroupingSets } from "./grouping-sets.js";
import { unresolvedColumn } from "./names.js";
import { groupingWithoutSets, isGroupingFunction } from "./placement.js";

/** Makes the error for an input column that is neither grouped nor aggregated. */
type Stray = (column: Resolved) => MillraceError;

/** One aggregation while it is analyzed. It collects the aggregates of the select list, HAVING and ORDER BY. */
export class Grouping implements Regrouping {
  readonly input: Scope;
  /** The keys that are columns of the input, under the names that they had there. */
  readonly keyColumns: ScopeColumn[] = [];
  readonly #context: Context;
  readonly #inputColumns: ReadonlyMap<number, ScopeColumn>;
  readonly #sets: GroupingSets | undefined;
  readonly #hasSets: boolean;
  readonly #groups = new Map<string, Computed>();
  readonly #aggregates = new Map<string, Computed<ResolvedOf<"aggregate">>>();

  constructor(
    input: Scope,
    keys: readonly Resolved[],
    sets: readonly (readonly number[])[] | undefined,
    context: Context,
  ) {
    this.input = input;
    this.#context = context;
    this.#inputColumns = new Map([...input.hidden, ...input.columns].map((column) => [column.attribute.id, column]));
    // A lone empty set is the aggregation of all rows, which has a result even when there are none.
    this.#sets = sets && (keys.length > 0 || sets.length > 1) ? new GroupingSets(keys, sets, context) : undefined;
    this.#hasSets = sets !== undefined;
    for (const key of keys) if (!this.#groups.has(expressionKey(key))) this.#addGroup(key);
  }

  #addGroup(key: Resolved): void {
    const expression = this.#sets?.masked(key) ?? key;
    const column = key.kind === "column" ? this.#inputColumns.get(key.id) : undefined;
    const attribute = column ? { ...column.attribute, nullable: expression.nullable } : this.#attributeFor(expression);
    if (column) this.keyColumns.push({ ...column, attribute });
    this.#groups.set(expressionKey(key), { attribute, expression });
  }

  #attributeFor({ label, type, nullable }: Resolved): Attribute {
    return this.#context.newAttribute({ name: label, type, nullable });
  }

  /** The groups, with the aggregates that have been lifted so far. */
  scope(): Scope {
    const markers = this.#sets?.markers.map((attribute) => ({ attribute, expression: reference(attribute) })) ?? [];
    const groups = [...this.#groups.values(), ...markers];
    const aggregates = [...this.#aggregates.values()];
    const output = [...groups, ...aggregates].map(({ attribute }) => attribute);
    const input = this.#sets?.expand(this.input.relation) ?? this.input.relation;
    return { relation: { kind: "aggregate", input, groups, aggregates, output }, columns: this.keyColumns, hidden: [] };
  }

  regroup(relation: ResolvedRelation): ResolvedRelation {
    return relation.kind === "aggregate" ? this.scope().relation : mapInputs(relation, (input) => this.regroup(input));
  }

  /** Puts an entry of the select list in terms of the groups. */
  liftItem(expression: Resolved): Resolved {
    const group = this.#groups.get(expressionKey(expression));
    if (group) return reference(group.attribute);
    const stray: Stray = ({ label }) =>
      new MillraceError(
        this.#groups.size > 0 ? "MISSING_AGGREGATION" : "MISSING_GROUP_BY",
        `\`${label}\` is neither grouped nor aggregated. Add it to the grouping, or wrap it in an aggregate such as any_value().`,
      );
    return this.#lift(expression, stray, (part) => {
      if (part.kind !== "subquery" || part.form !== "scalar" || part.parameters.length === 0) return;
      const message =
        "A correlated scalar subquery in this select list must be a grouping key or stand inside an aggregate such as any_value().";
      throw new MillraceError("SCALAR_SUBQUERY_IS_IN_GROUP_BY_OR_AGGREGATE_FUNCTION", message);
    });
  }

  liftAbove(expression: Resolved, output: Scope): Resolved {
    const made = new Set(
      output.columns.map(({ attribute }) => attribute.id).filter((id) => !this.#inputColumns.has(id)),
    );
    const stray: Stray = ({ label }) =>
      unresolvedColumn({ kind: "column", path: [label] }, namesOf(output), this.#context);
    return this.#lift(expression, stray, (part) => {
      if (part.kind !== "aggregate" || !usesAny(part, made)) return;
      const message = `\`${part.label}\` aggregates a column that the select list makes. Use that column by itself, or rename it.`;
      throw new MillraceError("MISSING_ATTRIBUTES.RESOLVED_ATTRIBUTE_APPEAR_IN_OPERATION", message);
    });
  }

  #lift(root: Resolved, stray: Stray, check: (part: Resolved) => void): Resolved {
    const lift = (expression: Resolved): Resolved => {
      // A constant stays as it is, since some functions need to see one.
      if (expression.kind === "literal") return expression;
      const group = this.#groups.get(expressionKey(expression));
      if (group) return isConstant(expression) ? expression : reference(group.attribute);
      check(expression);
      if (expression.kind === "aggregate") return this.#liftAggregate(expression);
      if (expression.kind === "column" && this.#inputColumns.has(expression.id)) throw stray(expression);
      const lifted = mapChildren(expression, lift);
      return this.#sets ? this.#afterMasking(lifted, expression) : lifted;
    };
    return lift(root);
  }

  /** Grouping sets put nulls in keys that had none, and so in whatever is made of them. */
  #afterMasking(lifted: Resolved, original: Resolved): Resolved {
    const before = childrenOf(original);
    const changed =
      lifted.kind === "column" || childrenOf(lifted).some((child, index) => child.nullable && !before[index].nullable);
    return changed ? { ...lifted, nullable: true, type: asNullable(lifted.type) } : lifted;
  }

  #liftAggregate(expression: ResolvedOf<"aggregate">): Resolved {
    if (isGroupingFunction(expression)) {
      if (this.#sets) return this.#sets.evaluate(expression);
      if (this.#hasSets && expression.args.length === 0) return this.#context.build.literal(0n, expression.type);
      throw groupingWithoutSets(expression);
    }
    const key = expressionKey(expression);
    const known = this.#aggregates.get(key);
    if (known) return reference(known.attribute);
    checkAggregate(expression);
    const attribute = this.#attributeFor(expression);
    this.#aggregates.set(key, { attribute, expression });
    return reference(attribute);
  }
}

function checkAggregate(aggregate: ResolvedOf<"aggregate">): void {
  const advice = "Select it in an inner query, and aggregate its column.";
  const { label } = aggregate;
  for (const child of childrenOf(aggregate)) {
    if (contains(child, "window"))
      throw new MillraceError("_LEGACY_ERROR_TEMP_1031", `\`${label}\` has a window function inside it. ${advice}`);
    if (contains(child, "aggregate"))
      throw new MillraceError("NESTED_AGGREGATE_FUNCTION", `\`${label}\` has another aggregate inside it. ${advice}`);
    if (isVolatile(child)) {
      throw new MillraceError(
        "AGGREGATE_FUNCTION_WITH_NONDETERMINISTIC_EXPRESSION",
        `\`${label}\` has a random value inside it. ${advice}`,
      );
    }
  }
}
