import { MillraceError } from "../../../errors/millrace-error.js";
import type { Field } from "../../../plan/data-type.js";
import type { Settings } from "../../../plan/settings.js";

/** Files hold columns by name, so no two may share one. */
export function checkDistinctColumns(columns: readonly Field[], { caseSensitive }: Settings): void {
  const seen = new Set<string>();
  for (const { name } of columns) {
    const key = caseSensitive ? name : name.toLowerCase();
    if (seen.has(key)) {
      const advice = "Rename or drop one. If they differ in letter case, set spark.sql.caseSensitive.";
      throw new MillraceError("COLUMN_ALREADY_EXISTS", `There are two columns named \`${name}\`. ${advice}`);
    }
    seen.add(key);
  }
}
