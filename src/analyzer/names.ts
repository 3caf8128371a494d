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
  /** Whether it is an alias of the same select list. */
  readonly lateral?: boolean;
}

export function hasQualifier(column: ScopeColumn, qualifier: readonly string[], context: Context): boolean {
  const skipped = column.qualifier.length - qualifier.length;
  return (
    skipped >= 0 &&
    qualifier.every((part, index) => sameName(part, column.qualifier[skipped + index], context.settings))
  );
}

/** Every column that fits. The reading with the longest qualifier wins, as in Spark. */
function matchPath(path: readonly string[], columns: readonly ScopeColumn[], context: Context): Match[] {
  for (let position = path.length - 1; position >= 0; position--) {
    const qualifier = path.slice(0, position);
    const found = columnsNamed(path[position], columns, context).filter((column) =>
      hasQualifier(column, qualifier, context),
    );
    if (found.length > 0) return found.map((column) => ({ column, fields: path.slice(position + 1) }));
  }
  return [];
}

export function columnsNamed(name: string, columns: readonly ScopeColumn[], { settings }: Context): ScopeColumn[] {
  return columns.filter(({ attribute }) => sameName(attribute.name, name, settings));
}

function matchOfPlan({ path, of }: ExpressionOf<"column">, names: Names, context: Context): Match | undefined {
  const reachable = (attribute: Attribute): boolean =>
    names.layers.some((layer) =>
      [layer.columns, layer.hidden].some((list) => list.some((column) => column.attribute.id === attribute.id)),
    );
  const candidates = ((of && context.occurrences.get(of)) ?? [])
    .map(({ scope, depth }) => ({ match: findColumn({ kind: "column", path }, { layers: [scope] }, context), depth }))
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
  const { path } = reference;
  for (const layer of names.layers) {
    const found = [layer.columns, layer.hidden].reduce<Match[]>(
      (earlier, columns) => (earlier.length > 0 ? earlier : matchPath(path, columns, context)),
      [],
    );
    if (found.length > 0 && !isAmbiguous(found)) return { ...found[0], lateral: layer.lateral };
    if (found.length > 0 && !names.passOverAmbiguous) throw ambiguous(path, found, layer.lateral);
  }
  return undefined;
}

function isAmbiguous(found: readonly Match[]): boolean {
  return found.some(({ column }) => column.attribute.id !== found[0].column.attribute.id);
}

function ambiguous(path: readonly string[], found: readonly Match[], lateral = false): MillraceError {
  const name = `\`${path.join(".")}\``;
  if (lateral) {
    return new MillraceError(
      "AMBIGUOUS_LATERAL_COLUMN_ALIAS",
      `The select list has ${found.length} aliases ${name}. Rename one.`,
    );
  }
  const choices = found.map(({ column }) => `\`${fullName(column)}\``).join(", ");
  return new MillraceError(
    "AMBIGUOUS_REFERENCE",
    `${name} could be any of ${choices}. Qualify it with a table's alias, or use df.col(name).`,
  );
}

export function unresolvedColumn({ path, of }: ExpressionOf<"column">, names: Names, context: Context): MillraceError {
  const name = path.join(".");
  if (of && !context.occurrences.has(of)) {
    return new MillraceError(
      "CANNOT_RESOLVE_DATAFRAME_COLUMN",
      `\`${name}\` is a column of a DataFrame that is no part of this query.`,
    );
  }
  const valid = [...names.layers, ...(context.outer?.names.layers ?? [])].flatMap(({ columns }) =>
    columns.map((column) => (path.length > 1 ? fullName(column) : column.attribute.name)),
  );
  const code = `UNRESOLVED_COLUMN.${names.layers.some(({ columns }) => columns.length > 0) ? "WITH" : "WITHOUT"}_SUGGESTION`;
  return new MillraceError(code, `There is no column \`${name}\`.${suggest(name, valid, 3)}`);
}

export function fullName({ qualifier, attribute }: ScopeColumn): string {
  return [...qualifier, attribute.name].join(".");
}
