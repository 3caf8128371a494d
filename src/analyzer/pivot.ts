import { locating, MillraceError } from "../errors/millrace-error.js";
import { canCast } from "../functions/casts/cast-rules.js";
import { defaultCastMode } from "../functions/resolve-call.js";
import { isNumeric, isOrderable, T, typeSql } from "../plan/data-type.js";
import type { Expression } from "../plan/expression.js";
import type { RelationOf } from "../plan/relation.js";
import { type Resolved, reference } from "../plan/resolved-expression.js";
import type { ResolvedRelation } from "../plan/resolved-relation.js";
import { collectColumnIds, replaceIn } from "../plan/traversal.js";
import { aggregateOver } from "./aggregation.js";
import { evaluate, isConstant } from "./constants.js";
import { type Context, inTurn, namesOf, type Scope } from "./context.js";
import { Grouping } from "./grouping.js";
import { keep, project, type SelectItem } from "./project.js";
import { resolveSelectList } from "./select-list.js";
import { inputFor } from "./time-windows.js";

interface PivotValue {
  readonly value: Resolved;
  readonly alias?: string;
}

/** An aggregation with a filtered copy of each aggregate for each value. */
export async function analyzePivot(node: RelationOf<"pivot">, context: Context): Promise<Scope> {
  const { build } = context;
  const input = await inputFor(node.input, node.groups ?? [], context);
  const key = await context.expression(node.column, namesOf(input));
  if (!isOrderable(key.type)) {
    throw new MillraceError(
      "INCOMPARABLE_PIVOT_COLUMN",
      `\`${key.label}\` is ${typeSql(key.type)}, which cannot be compared, so it cannot be pivoted on.`,
    );
  }
  const aggregates = await resolveSelectList(node.aggregates, namesOf(input), context);
  for (const { expression } of aggregates) checkAggregated(expression);
  const used = aggregates.reduce(
    (ids, { expression }) => collectColumnIds(expression, ids),
    collectColumnIds(key, new Set()),
  );
  const groups = node.groups
    ? await resolveSelectList(node.groups, namesOf(input), context)
    : input.columns.filter(({ attribute }) => !used.has(attribute.id)).map(keep);
  const values = node.values
    ? await inTurn(node.values, (value) => locating(value.origin, () => resolveValue(value, key, input, context)))
    : await distinctValues(key, input, context);
  const texts = await evaluate(
    values.map(({ value }) => build.cast(value, T.string, "legacy")),
    context,
  );

  // Spark has a faster plan for results of fixed width, in which a value that a group lacks gives null even for count().
  const absentIsNull = aggregates.every(({ expression: { type } }) => isNumeric(type) || type.kind === "boolean");
  const cells = values.flatMap(({ value, alias }, index): SelectItem[] => {
    const matches = build.call("<=>", key, build.cast(value, key.type));
    const present = build.call(
      ">",
      onlyWhere(build.call("count", build.literal(1, T.int)), matches, context),
      build.literal(0n, T.bigint),
    );
    const title = alias ?? String(texts[index]);
    return aggregates.map(({ expression, name }) => {
      const cell = onlyWhere(expression, matches, context);
      const nullWhenAbsent = expression.kind === "aggregate" && expression.nullable;
      return {
        expression: absentIsNull && !nullWhenAbsent ? build.call("when", present, cell) : cell,
        name: aggregates.length > 1 ? `${title}_${name}` : title,
      };
    });
  });
  const grouping = new Grouping(
    input,
    groups.map(({ expression }) => expression),
    undefined,
    context,
  );
  const { relation, columns } = await aggregateOver(grouping, [...groups, ...cells], undefined, context);
  return { relation, columns, hidden: [] };
}

function checkAggregated(expression: Resolved): void {
  replaceIn(expression, (part) => {
    if (part.kind !== "column") return part.kind === "aggregate" ? part : undefined;
    throw new MillraceError(
      "_LEGACY_ERROR_TEMP_1006",
      `A pivot computes aggregates, but \`${part.label}\` stands outside any. Wrap it in one such as first().`,
    );
  });
}

function onlyWhere(expression: Resolved, condition: Resolved, { build }: Context): Resolved {
  return replaceIn(expression, (part) =>
    part.kind === "aggregate"
      ? { ...part, filter: part.filter ? build.call("and", part.filter, condition) : condition }
      : undefined,
  );
}

async function resolveValue(written: Expression, key: Resolved, input: Scope, context: Context): Promise<PivotValue> {
  const value = await context.expression(written, namesOf(input));
  if (!isConstant(value))
    throw new MillraceError(
      "NON_LITERAL_PIVOT_VALUES",
      `A pivot's values must be constants, but one is \`${value.label}\`.`,
    );
  if (!canCast(value.type, key.type, defaultCastMode(context.settings))) {
    const message = `The pivot value \`${value.label}\` is ${typeSql(value.type)}, but \`${key.label}\` is ${typeSql(key.type)}.`;
    throw new MillraceError("PIVOT_VALUE_DATA_TYPE_MISMATCH", message);
  }
  return { value, alias: written.kind === "alias" ? written.names[0] : undefined };
}

async function distinctValues(key: Resolved, input: Scope, context: Context): Promise<PivotValue[]> {
  const most = Number(context.settings.get("spark.sql.pivotMaxValues"));
  const { relation } = project(input, [{ expression: key, name: key.label }], context);
  const { output } = relation;
  const distinct: ResolvedRelation = { kind: "deduplicate", input: relation, keys: output, output };
  const order = [{ child: reference(output[0]), descending: false, nullsFirst: true }];
  const sorted: ResolvedRelation = { kind: "sort", input: distinct, order, output };
  const rows = await context.environment.run({ kind: "limit", input: sorted, count: most + 1, offset: 0, output });
  if (rows.length <= most) return rows.map(([value]) => ({ value: context.build.literal(value, key.type) }));
  const message = `\`${key.label}\` has more than ${most} distinct values. List the ones to pivot on, or raise spark.sql.pivotMaxValues.`;
  throw new MillraceError("_LEGACY_ERROR_TEMP_1324", message);
}
