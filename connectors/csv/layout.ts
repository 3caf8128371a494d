import { looseName, type SqlTools } from "../../src/contracts/file-format.js";
import { MillraceError } from "../../src/errors/millrace-error.js";
import type { Field } from "../../src/plan/data-type.js";
import type { Settings } from "../../src/plan/settings.js";
import type { ReadOptions } from "./options.js";

/** Where one file keeps each column of the schema. */
export interface Layout {
  /** How many fields a good record has. */
  readonly width: number;
  /** How many it must have. The header ends in empty columns if that is fewer. */
  readonly used: number;
  /** For each column, its field, or -1 if the file lacks it. */
  readonly positions: readonly number[];
}

export function layoutByPosition(columns: readonly Field[], width = columns.length): Layout {
  return { width, used: width, positions: columns.map((_, index) => (index < width ? index : -1)) };
}

/** The names that Spark gives to the columns of a header: a blank or repeated one gets its position. */
export function columnNames(fields: readonly (string | null)[], options: ReadOptions, tools: SqlTools): string[] {
  const header = options.detect ? fields.map((name) => name?.trim() ?? null) : fields;
  const fold = (name: string | null): string | null =>
    tools.settings.caseSensitive ? name : (name?.toLowerCase() ?? null);
  const counts = new Map<string | null, number>();
  for (const name of header) counts.set(fold(name), (counts.get(fold(name)) ?? 0) + 1);
  return header.map((name, index) => {
    if (!name || name === options.nullValue) return `_c${index}`;
    return counts.get(fold(name)) === 1 ? name : `${name}${index}`;
  });
}

/** For each column, the field of the header that names it, or -1. An exact name goes before one that is spaced otherwise. */
export function positionsIn(
  header: readonly (string | null)[],
  names: readonly string[],
  settings: Settings,
): number[] {
  const exact = (name: string): string => (settings.caseSensitive ? name : name.toLowerCase()).trim().normalize();
  const loose = (name: string): string => looseName(name, settings);
  const positions = names.map(() => -1);
  for (const fold of [exact, loose]) {
    const keys = header.map((name) => (name ? fold(name) : undefined));
    for (const position of positions) if (position >= 0) keys[position] = undefined;
    const firsts = new Map([...keys.entries()].reverse().map(([position, key]) => [key, position]));
    for (const [index, name] of names.entries()) {
      const key = fold(name);
      if (positions[index] < 0) positions[index] = keys[index] === key ? index : (firsts.get(key) ?? -1);
    }
  }
  return positions;
}

/** What a header says of a file, beside its layout. */
export interface Binding {
  readonly layout: Layout;
  /** To finish "Detected in the file:". Left out if the header is the schema's. */
  readonly remark?: string;
}

const MOST_NAMES_SHOWN = 40;

function listed(names: readonly string[]): string {
  return `(${names.slice(0, MOST_NAMES_SHOWN).join(", ").slice(0, 2000)}${names.length > MOST_NAMES_SHOWN ? ", …" : ""})`;
}

/** Binds by position, unless a name that the schema knows stands at another position: then by name. */
export function bindHeader(
  path: string,
  fields: readonly (string | null)[],
  columns: readonly Field[],
  options: ReadOptions,
  tools: SqlTools,
): Binding {
  const header = columnNames(fields, options, tools);
  const names = columns.map(({ name }) => name);
  const byName = positionsIn(header, names, tools.settings);
  const named = options.detect ? fields.findLastIndex((name) => name?.trim()) + 1 : header.length;
  const used = Math.min(
    header.length,
    byName.reduce((most, position) => Math.max(most, position + 1), Math.max(named, names.length)),
  );
  const shape = { width: header.length, used };
  if (used === names.length && byName.every((position, index) => position === index))
    return {
      layout: { ...shape, positions: byName },
      remark: used < header.length ? "empty columns at the end" : undefined,
    };

  if (options.enforceSchema === false) {
    const difference = `The header of ${path} is ${listed(header)}, but the schema is ${listed(names)}.`;
    throw new MillraceError("CSV_HEADER_MISMATCH", `${difference} Mend one, or leave out enforceSchema=false.`);
  }
  const moved =
    options.enforceSchema === undefined && byName.some((position, index) => position >= 0 && position !== index);
  const positions = moved ? byName : layoutByPosition(columns, header.length).positions;
  const missing = names.filter((_, index) => positions[index] < 0);
  const lack = missing.length > 0 ? `, with nulls for ${listed(missing)}` : "";
  return {
    layout: { ...shape, positions },
    remark: `the header ${listed(header)}, which is bound to the schema ${listed(names)} by ${moved ? "name" : "position"}${lack}`,
  };
}
