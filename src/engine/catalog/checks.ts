import { MillraceError } from "../../errors/millrace-error.js";
import { suggest } from "../../errors/suggest.js";
import type { StatementOf, TableDefinition } from "../../plan/command.js";
import { type Field, simpleString, T } from "../../plan/data-type.js";
import { type Relation, splitOption } from "../../plan/relation.js";
import { tableReferences } from "../../plan/table-references.js";
import type { TableLayout } from "../metastore.js";
import { type SessionCatalog, shown } from "./session-catalog.js";
import type { TableName } from "./warehouse.js";

// Stored columns never differ in letter case alone, since file formats and later sessions may not tell them apart.

export function checkDistinctNames(names: readonly string[]): void {
  const seen = new Set<string>();
  for (const name of names) {
    if (seen.has(name.toLowerCase())) {
      throw new MillraceError("COLUMN_ALREADY_EXISTS", `The column \`${name}\` appears twice. Rename or remove one.`);
    }
    seen.add(name.toLowerCase());
  }
}

/** The column of that name. `code` is the error's if there is none. */
export function columnNamed<C extends Field>(columns: readonly C[], name: string, code: string): C {
  const found = columns.find((column) => column.name.toLowerCase() === name.toLowerCase());
  if (found) return found;
  const advice = suggest(
    name,
    columns.map((column) => column.name),
  );
  throw new MillraceError(code, `The table has no such column as \`${name}\`.${advice}`);
}

export function alreadyExists(name: TableName): MillraceError {
  const message = `The table or view ${shown(name)} exists already. Drop it first, or choose another name.`;
  return new MillraceError("TABLE_OR_VIEW_ALREADY_EXISTS", message);
}

/** `action` finishes the sentence "… so it cannot be". */
export function notATable(name: readonly string[] | TableName, action: string): MillraceError {
  return new MillraceError(
    "EXPECT_TABLE_NOT_VIEW.NO_ALTERNATIVE",
    `${shown(name)} is a view, not a table, so it cannot be ${action}.`,
  );
}

export function viewColumnNames({ columns, name }: StatementOf<"createView">, schema: readonly Field[]): string[] {
  if (columns && columns.length !== schema.length) {
    const reason = columns.length < schema.length ? "TOO_MANY_DATA_COLUMNS" : "NOT_ENOUGH_DATA_COLUMNS";
    const message = `The view ${shown(name)} names ${columns.length} columns, but its query has ${schema.length}.`;
    throw new MillraceError(`CREATE_VIEW_COLUMN_ARITY_MISMATCH.${reason}`, message);
  }
  const names = (columns ?? schema).map((column) => column.name);
  checkDistinctNames(names);
  return names;
}

export function recursive({ name }: StatementOf<"createView">): MillraceError {
  return new MillraceError(
    "RECURSIVE_VIEW",
    `The view ${shown(name)} would read itself. Give the new view another name.`,
  );
}

export function checkNoTemporaryViews(catalog: SessionCatalog, query: Relation): void {
  const temporary = tableReferences(query).find((reference) => catalog.temporaryView(reference.name));
  if (temporary) {
    const message = `A permanent view cannot read the temporary view ${shown(temporary.name)}. Make this view TEMPORARY too.`;
    throw new MillraceError("INVALID_TEMP_OBJ_REFERENCE", message, { origin: temporary.origin });
  }
}

/** Fails unless a stream with these columns, and what its definition says, can go on filling a table that exists. */
export function checkFillable(
  name: readonly string[],
  stored: TableLayout & { readonly columns: readonly Field[] },
  { format = stored.format, partitionBy, options }: TableDefinition,
  columns: readonly Field[],
): void {
  const compare = (what: string, has: string | undefined, asked: string): void => {
    if (has === asked) return;
    const difference = `its ${what} is ${has || "none"}, where this stream's is ${asked}`;
    const message = `${shown(name)} exists already, and ${difference}. Make them the same, or choose another name.`;
    throw new MillraceError("TABLE_OR_VIEW_ALREADY_EXISTS", message);
  };
  const keys = (names: readonly string[]): string[] => names.map((key) => key.toLowerCase());
  const place = (column: Field): number => keys(stored.partitionBy).indexOf(column.name.toLowerCase());
  const schema = (fields: readonly Field[]): string =>
    simpleString(T.struct(fields.toSorted((a, b) => place(a) - place(b))));
  compare("format", stored.format, format);
  if (partitionBy.length > 0)
    compare("partitioning", keys(stored.partitionBy).join(", "), keys(partitionBy).join(", "));
  compare("schema", schema(stored.columns), schema(columns));
  for (const [key, value] of Object.entries(options))
    compare(`option ${key}`, splitOption(stored.options, key)[0], value);
}
