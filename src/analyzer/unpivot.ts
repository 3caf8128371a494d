import { MillraceError } from "../errors/millrace-error.js";
import { widerType, widerTypeWithoutText } from "../functions/coercion/wider-type.js";
import { type DataType, T, typeSql } from "../plan/data-type.js";
import type { RelationOf } from "../plan/relation.js";
import { type Resolved, reference } from "../plan/resolved-expression.js";
import { collectColumnIds } from "../plan/traversal.js";
import { type Context, filtered, inTurn, namesOf, type Scope } from "./context.js";
import { keep, project, type SelectItem } from "./project.js";
import { resolveSelectList } from "./select-list.js";

/** The columns that become one row. */
interface ValueSet {
  readonly items: readonly SelectItem[];
  readonly label?: string;
}

export async function analyzeUnpivot(node: RelationOf<"unpivot">, context: Context): Promise<Scope> {
  const { build } = context;
  const input = await context.relation(node.input);
  const givenIds = node.ids && (await resolveSelectList(node.ids, namesOf(input), context));
  const givenSets = node.values && (await resolveValueSets(node, input, context));
  const sets = givenSets ?? otherColumns(input, givenIds ?? []).map((item): ValueSet => ({ items: [item] }));
  const ids =
    givenIds ??
    otherColumns(
      input,
      sets.flatMap(({ items }) => items),
    );
  if (sets.length === 0)
    throw new MillraceError(
      "UNPIVOT_REQUIRES_VALUE_COLUMNS",
      "There are no value columns to unpivot. Name at least one.",
    );
  if (sets.some(({ items }) => items.length !== node.valueColumns.length)) {
    throw new MillraceError(
      "UNPIVOT_VALUE_SIZE_MISMATCH",
      `Every set of columns to unpivot must have ${node.valueColumns.length}, one for each value column.`,
    );
  }
  const types = node.valueColumns.map((_, index) =>
    valueType(
      sets.map(({ items }) => items[index].expression),
      context,
    ),
  );
  const cells = sets.flatMap(({ items, label }) => [
    build.literal(label ?? items.map(({ name }) => name).join("_"), T.string),
    ...items.map(({ expression }, index) => build.cast(expression, types[index])),
  ]);
  const expression = build.call("stack", build.literal(sets.length, T.int), ...cells);
  const names = [node.nameColumn, ...node.valueColumns];
  const fields = names.map((name, index) => ({
    name,
    type: [T.string, ...types][index],
    nullable: cells.some((cell, at) => at % names.length === index && cell.nullable),
  }));
  const shown = fields.map((field) => ({ attribute: context.newAttribute(field), qualifier: [] }));
  const { relation, columns } = project(input, [...ids, { expression, name: node.nameColumn, shown }], context);
  const scope = { relation, columns, hidden: [] };
  if (node.includeNulls) return scope;
  const present = shown.slice(1).map(({ attribute }) => build.call("isnotnull", reference(attribute)));
  return filtered(
    scope,
    present.reduce((a, b) => build.call("or", a, b)),
  );
}

async function resolveValueSets(
  { values = [], valueColumns }: RelationOf<"unpivot">,
  input: Scope,
  context: Context,
): Promise<ValueSet[]> {
  const sets = await inTurn(values, async ({ columns, label }): Promise<ValueSet[]> => {
    const items = await resolveSelectList(columns, namesOf(input), context);
    const isStar = valueColumns.length === 1 && columns[0].kind === "star";
    return isStar ? items.map((item) => ({ items: [item] })) : [{ items, label }];
  });
  return sets.flat();
}

function otherColumns(input: Scope, taken: readonly SelectItem[]): SelectItem[] {
  const computed = taken.find(({ expression }) => expression.kind !== "column");
  if (computed) {
    const message = `\`${computed.expression.label}\` is not a plain column, so both the id columns and the value columns must be listed.`;
    throw new MillraceError("UNPIVOT_REQUIRES_ATTRIBUTES", message);
  }
  const ids = taken.reduce((all, { expression }) => collectColumnIds(expression, all), new Set<number>());
  return input.columns.filter(({ attribute }) => !ids.has(attribute.id)).map(keep);
}

function valueType(values: readonly Resolved[], context: Context): DataType {
  const type = widerType(
    values.map((value) => value.type),
    context.settings,
    widerTypeWithoutText,
  );
  if (type) return type;
  const found = values.map((value) => `\`${value.label}\` is ${typeSql(value.type)}`).join(", ");
  throw new MillraceError(
    "UNPIVOT_VALUE_DATA_TYPE_MISMATCH",
    `The columns to unpivot need a common type, but ${found}. Add a cast.`,
  );
}
