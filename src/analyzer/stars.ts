import { MillraceError } from "../errors/millrace-error.js";
import { suggest } from "../errors/suggest.js";
import { T, typeSql } from "../plan/data-type.js";
import type { ExpressionOf } from "../plan/expression.js";
import { type Resolved, reference } from "../plan/resolved-expression.js";
import { sameName } from "../plan/settings.js";
import { fieldOf, lookUpColumn, outerColumn } from "./columns.js";
import type { Context, Layer, Names, ScopeColumn } from "./context.js";
import { findColumn, hasQualifier, unresolvedColumn } from "./names.js";

/** A column that a star stands for. A struct's field is given a stand-in, so that EXCEPT can name it like any other. */
interface Member {
  readonly column: ScopeColumn;
  value(): Resolved;
}

/** The columns that `*`, `t.*`, `struct.*` or `df.col("*")` stands for, each labelled with its name. */
export function expandStar(star: ExpressionOf<"star">, names: Names, context: Context): Resolved[] {
  try {
    const pattern = new RegExp(`^(?:${star.pattern ?? "[^]*"})$`, context.settings.caseSensitive ? "" : "i");
    const members = membersOf(star, names, context).filter(({ column }) => pattern.test(column.attribute.name));
    return star.except ? without(members, star.except, context) : members.map(labelled);
  } catch (error) {
    throw error instanceof MillraceError ? error.locate(star.origin) : error;
  }
}

function labelled({ column, value }: Member): Resolved {
  return { ...value(), label: column.attribute.name };
}

function membersOf({ qualifier = [], of }: ExpressionOf<"star">, names: Names, context: Context): Member[] {
  const layer: Layer | undefined = (of && context.occurrences.get(of)?.at(-1)?.scope) ?? names.layers[0];
  const own = (column: ScopeColumn): Member => ({ column, value: () => reference(column.attribute) });
  if (qualifier.length === 0) return layer?.columns.map(own) ?? [];
  const table = (within: Layer | undefined): ScopeColumn[] =>
    [...(within?.hidden ?? []), ...(within?.columns ?? [])].filter((column) =>
      hasQualifier(column, qualifier, context),
    );
  const local = table(layer);
  if (local.length > 0) return local.map(own);
  const outer = table(context.outer?.names.layers[0]);
  if (outer.length > 0) return outer.map((column) => ({ column, value: () => outerColumn(column, context) }));

  const name = qualifier.join(".");
  const struct = lookUpColumn({ kind: "column", path: qualifier }, names, context);
  if (struct) return fieldsOf(struct, "_LEGACY_ERROR_TEMP_1050", context);
  const known = layer?.columns.flatMap(({ qualifier: parts, attribute }) => [
    ...parts.slice(-1),
    ...(attribute.type.kind === "struct" ? [attribute.name] : []),
  ]);
  throw new MillraceError(
    "CANNOT_RESOLVE_STAR_EXPAND",
    `There is no table or struct \`${name}\`.${suggest(name, known ?? [])}`,
  );
}

function fieldsOf(struct: Resolved, code: string, context: Context): Member[] {
  if (struct.type.kind !== "struct") {
    throw new MillraceError(code, `\`${struct.label}\` is ${typeSql(struct.type)}, but only a struct has fields.`);
  }
  return struct.type.fields.map((field) => ({
    column: { attribute: context.newAttribute(field), qualifier: [] },
    value: () => fieldOf(struct, field.name, context),
  }));
}

function without(members: readonly Member[], paths: readonly (readonly string[])[], context: Context): Resolved[] {
  const names = { layers: [{ columns: members.map(({ column }) => column), hidden: [] }] };
  const matches = paths.map((path) => {
    const match = findColumn({ kind: "column", path }, names, context);
    if (!match) throw unresolvedColumn({ kind: "column", path }, names, context);
    return match;
  });
  return members.flatMap((member) => {
    const inner = matches
      .filter(({ column }) => column.attribute.id === member.column.attribute.id)
      .map(({ fields }) => fields);
    const value = labelled(member);
    if (inner.length === 0) return [value];
    if (inner.every((fields) => fields.length > 0)) return [withoutFields(value, inner, context)];
    if (inner.length === 1) return [];
    throw new MillraceError(
      "EXCEPT_OVERLAPPING_COLUMNS",
      `EXCEPT names \`${value.label}\` more than once, whole or in part.`,
    );
  });
}

function withoutFields(struct: Resolved, paths: readonly (readonly string[])[], context: Context): Resolved {
  const { build, settings } = context;
  const members = fieldsOf(struct, "INVALID_EXTRACT_BASE_FIELD_TYPE", context);
  const valid = members.map(({ column }) => column.attribute.name);
  const missing = paths.find(([first]) => !valid.some((name) => sameName(name, first, settings)))?.[0];
  if (missing !== undefined)
    throw new MillraceError(
      "FIELD_NOT_FOUND",
      `\`${struct.label}\` has no field \`${missing}\`.${suggest(missing, valid)}`,
    );
  const args = without(members, paths, context).flatMap((kept) => [build.literal(kept.label, T.string), kept]);
  return { ...build.call("named_struct", ...args), label: struct.label };
}
