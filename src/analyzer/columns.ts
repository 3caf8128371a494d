import { MillraceError } from "../errors/millrace-error.js";
import { T } from "../plan/data-type.js";
import { call, type ExpressionOf } from "../plan/expression.js";
import { type Resolved, reference } from "../plan/resolved-expression.js";
import type { Context, Correlation, Names, ScopeColumn } from "./context.js";
import { fileMetadata } from "./file-names.js";
import { findColumn, fullName, type Match, unresolvedColumn } from "./names.js";

/** Functions that SQL may name without parentheses, unless a column has the name. */
const BARE_FUNCTIONS: ReadonlyMap<string, string> = new Map([
  ...["current_date", "current_timestamp", "current_time", "current_user"].map((name) => [name, name] as const),
  ["user", "current_user"],
  ["session_user", "current_user"],
  ["grouping__id", "grouping_id"],
]);

export function bareFunction({ path, of }: ExpressionOf<"column">): string | undefined {
  return path.length === 1 && !of ? BARE_FUNCTIONS.get(path[0].toLowerCase()) : undefined;
}

export async function resolveColumn(column: ExpressionOf<"column">, names: Names, context: Context): Promise<Resolved> {
  const found = lookUpColumn(column, names, context);
  if (found) return found;
  const metadata = fileMetadata(column, names, context);
  if (metadata) return metadata.fields.reduce((parent, name) => fieldOf(parent, name, context), metadata.whole);
  const name = bareFunction(column);
  if (!name) throw unresolvedColumn(column, names, context);
  const resolved = await context.expression(call(name), names);
  return name === "grouping_id" ? { ...resolved, label: "grouping__id" } : resolved;
}

/** A column of this query or else of the one around it, or a field inside such a column. */
export function lookUpColumn(column: ExpressionOf<"column">, names: Names, context: Context): Resolved | undefined {
  const { path } = column;
  const withFields = (whole: Resolved, { fields }: Match): Resolved =>
    fields.reduce((parent, name) => fieldOf(parent, name, context), whole);
  const local = findColumn(column, names, context);
  if (local) {
    const name = path[path.length - local.fields.length - 1];
    return withFields(
      { ...reference(local.column.attribute), label: local.lateral ? `lateralAliasReference(${name})` : name },
      local,
    );
  }
  const outer = context.outer && findColumn(column, context.outer.names, context);
  return outer && withFields(outerColumn(outer.column, context), outer);
}

export function fieldOf(parent: Resolved, name: string, { build }: Context): Resolved {
  return build.call("extract_value", parent, build.literal(name, T.string));
}

export function outerColumn(column: ScopeColumn, context: Context): Resolved {
  const { id, name } = column.attribute;
  context.outer?.uses.push(name);
  const known = context.outer?.parameters.find(
    ({ expression }) => expression.kind === "column" && expression.id === id,
  );
  const parameter = known ? reference(known.attribute) : newParameter(reference(column.attribute), context);
  return { ...parameter, label: `outer(${fullName(column)})` };
}

/** Has the query around this subquery compute an expression for it. */
export function newParameter(expression: Resolved, context: Context): Resolved {
  const attribute = context.newAttribute({ ...expression, name: expression.label });
  (context.outer as Correlation).parameters.push({ attribute, expression });
  return reference(attribute);
}

/** Fails unless an ordinal is the position of one of `count` columns. */
export function checkPosition(position: number, count: number, clause: "GROUP BY" | "ORDER BY"): void {
  if (position >= 1 && position <= count) return;
  const message = `${clause} ${position} is not in the select list, whose positions are 1 to ${count}.`;
  throw new MillraceError(`${clause.replace(" ", "_")}_POS_OUT_OF_RANGE`, message);
}
