import type { SqlTools } from "../../src/contracts/file-format.js";
import { MillraceError } from "../../src/errors/millrace-error.js";
import type { Field } from "../../src/plan/data-type.js";
import { sameName } from "../../src/plan/settings.js";
import type { ReadOptions } from "./options.js";

/** Where one file keeps each column of the schema. */
export interface Layout {
  /** How many fields a good record has. */
  readonly width: number;
  /** For each column, its field, or -1 if the file lacks it. */
  readonly positions: readonly number[];
}

export function layoutByPosition(columns: readonly Field[], width = columns.length): Layout {
  return { width, positions: columns.map((_, index) => (index < width ? index : -1)) };
}

/** The names that Spark gives to the columns of a header: a blank or repeated one gets its position. */
export function columnNames(header: readonly (string | null)[], options: ReadOptions, tools: SqlTools): string[] {
  const fold = (name: string | null): string | null =>
    tools.settings.caseSensitive ? name : (name?.toLowerCase() ?? null);
  const counts = new Map<string | null, number>();
  for (const name of header) counts.set(fold(name), (counts.get(fold(name)) ?? 0) + 1);
  return header.map((name, index) => {
    if (!name || name === options.nullValue) return `_c${index}`;
    return counts.get(fold(name)) === 1 ? name : `${name}${index}`;
  });
}

const warned = new WeakMap<object, Set<string>>();

/** Binds by position, unless a name that the schema knows stands at another position: then by name. */
export function layoutOfHeader(
  path: string,
  header: readonly string[],
  columns: readonly Field[],
  options: ReadOptions,
  tools: SqlTools,
): Layout {
  const same = (a: string | undefined, b: string): boolean =>
    a !== undefined && sameName(a.trim(), b.trim(), tools.settings);
  const byName = columns.map(({ name }, index) =>
    same(header[index], name) ? index : header.findIndex((found) => same(found, name)),
  );
  if (header.length === columns.length && byName.every((position, index) => position === index))
    return layoutByPosition(columns);

  const difference = `The header of ${path} is (${header.join(", ")}), but the schema is (${columns.map(({ name }) => name).join(", ")}).`;
  if (options.enforceSchema === false)
    throw new MillraceError("CSV_HEADER_MISMATCH", `${difference} Mend one, or leave out enforceSchema=false.`);
  const moved =
    options.enforceSchema === undefined && byName.some((position, index) => position >= 0 && position !== index);
  const seen = warned.get(tools) ?? new Set();
  if (!seen.has(header.join())) tools.log.warn(`${difference} Columns are bound by ${moved ? "name" : "position"}.`);
  warned.set(tools, seen.add(header.join()));
  return moved ? { width: header.length, positions: byName } : layoutByPosition(columns, header.length);
}
