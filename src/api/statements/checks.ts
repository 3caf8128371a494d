import { shown } from "../../engine/catalog/session-catalog.js";
import type { TableName } from "../../engine/catalog/warehouse.js";
import { MillraceError } from "../../errors/millrace-error.js";
import { suggest } from "../../errors/suggest.js";
import type { Field } from "../../plan/data-type.js";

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
