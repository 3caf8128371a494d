import { MillraceError } from "../errors/millrace-error.js";
import { suggest } from "../errors/suggest.js";
import type { ExpressionOf } from "../plan/expression.js";
import type { Attribute } from "../plan/resolved-expression.js";
import { sameName } from "../plan/settings.js";
import type { Context, Names, ScopeColumn } from "./context.js";

/** A column, and the struct fields that the rest of a dotted name goes on to. */
export interface Match {
  readonly column: ScopeColumn;
  readonly fields: readonly string[];
}

export function hasQualifier(column: ScopeColumn, qualifier: readonly string[], context: Context): boolean {
  const skipped = column.qualifier.length - qualifier.length;
  return (
    skipped >= 0 &&
    qualifier.every((part, index) => sameName(part, column.qualifier[skipped + index], context.settings))
  );
}

/** The reading with the longest qualifier wins, as in Spark. */
function matchPath(path: readonly string[], columns: readonly ScopeColumn[], context: Context): Match | undefined {
  for (let position = path.length - 1; position >= 0; position--) {
    const qualifier = path.slice(0, position);
    const found = columns.filter(
      (column) =>
        sameName(column.attribute.name, path[position], context.settings) && hasQualifier(column, qualifier, context),
    );
    if (found.some(({ attribute }) => attribute.id !== found[0].attribute.id)) {
      const message = `\`${path.join(".")}\` could be any of ${found.map((column) => `\`${fullName(column)}\``).join(", ")}.`;
      throw new MillraceError(
        "AMBIGUOUS_REFERENCE",
        `${message} Qualify it with a table's alias, or use df.col(name).`,
      );
    }
    if (found.length > 0) return { column: found[0], fields: path.slice(position + 1) };
  }
  return undefined;
}

function matchOfPlan({ path, of }: ExpressionOf<"column">, names: Names, context: Context): Match | undefined {
  const reachable = (attribute: Attribute): boolean =>
    names.layers.some((layer) =>
      [layer.columns, layer.hidden].some((list) => list.some((column) => column.attribute.id === attribute.id)),
    );
  const candidates = ((of && context.occurrences.get(of)) ?? [])
    .map(({ scope, depth }) => ({ match: matchPath(path, scope.columns, context), depth }))
    .filter(({ match }) => match && reachable(match.column.attribute))
    .sort((a, b) => a.depth - b.depth);
  if (candidates.length > 1 && candidates[0].depth === candidates[1].depth) {
    const advice = 'Give each side an alias, as in df.alias("a"), and write F.col("a.name").';
    throw new MillraceError(
      "AMBIGUOUS_COLUMN_REFERENCE",
      `\`${path.join(".")}\` belongs to both sides of a self-join. ${advice}`,
    );
  }
  return candidates[0]?.match;
}

export function findColumn(reference: ExpressionOf<"column">, names: Names, context: Context): Match | undefined {
  if (reference.of) return matchOfPlan(reference, names, context);
  for (const { columns, hidden } of names.layers) {
    const match = matchPath(reference.path, columns, context) ?? matchPath(reference.path, hidden, context);
    if (match) return match;
  }
  return undefined;
}

export function unresolvedColumn({ path, of }: ExpressionOf<"column">, names: Names, context: Context): MillraceError {
  const name = path.join(".");
  if (of && !context.occurrences.has(of)) {
    return new MillraceError(
      "CANNOT_RESOLVE_DATAFRAME_COLUMN",
      `\`${name}\` is a column of a DataFrame that is no part of this query.`,
    );
  }
  const valid = names.layers.flatMap(({ columns }) =>
    columns.map((column) => (path.length > 1 ? fullName(column) : column.attribute.name)),
  );
  const code = `UNRESOLVED_COLUMN.${valid.length > 0 ? "WITH" : "WITHOUT"}_SUGGESTION`;
  return new MillraceError(code, `There is no column \`${name}\`.${suggest(name, valid, 3)}`);
}

function fullName({ qualifier, attribute }: ScopeColumn): string {
  return [...qualifier, attribute.name].join(".");
}
