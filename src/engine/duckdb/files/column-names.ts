import { MillraceError } from "../../../errors/millrace-error.js";
import { containsType, type Field, T } from "../../../plan/data-type.js";
import type { Settings } from "../../../plan/settings.js";

/** Files hold columns by name, so no two may share one, at any depth. */
export function checkDistinctColumns(schema: readonly Field[], { caseSensitive }: Settings): void {
  containsType(T.struct(schema), (type) => {
    const seen = new Set<string>();
    for (const { name } of type.kind === "struct" ? type.fields : []) {
      const key = caseSensitive ? name : name.toLowerCase();
      if (seen.has(key))
        throw new MillraceError(
          "COLUMN_ALREADY_EXISTS",
          `There are two columns named \`${name}\`, which files cannot tell apart. Rename or drop one.`,
        );
      seen.add(key);
    }
    return false;
  });
}
