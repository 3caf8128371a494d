import type { Found } from "../../engine/catalog/session-catalog.js";
import { CATALOG_NAME, GLOBAL_TEMPORARY_DATABASE, type TableColumn } from "../../plan/command.js";
import type { SessionHandle } from "../session-handle.js";

/** Spark's name patterns: `*` is any text, `|` divides choices, and letter case does not matter. */
export function matching(names: readonly string[], pattern: string | undefined): string[] {
  if (pattern === undefined) return [...names];
  const choices = pattern.trim().split("|");
  const escaped = choices.map((choice) => choice.replace(/[^\w.*]/g, "\\$&").replace(/\*+/g, ".*"));
  const expression = new RegExp(`^(?:${escaped.join("|")})$`, "i");
  return names.filter((name) => expression.test(name));
}

export interface Listed {
  /** Empty for a temporary view that is not global. */
  readonly database: string;
  readonly name: string;
  readonly found: Found;
}

/** A database's tables and views, and then the temporary views. */
export async function listTables(
  { state: { catalog } }: SessionHandle,
  database: string,
  pattern?: string,
): Promise<Listed[]> {
  const global = database === GLOBAL_TEMPORARY_DATABASE;
  if (!global) await catalog.database(database);
  const stored = global ? catalog.temporaryViewNames(true) : await catalog.warehouse.tables(database);
  const listed: Listed[] = [];
  for (const [place, names] of [
    [database, stored],
    ["", catalog.temporaryViewNames(false)],
  ] as const) {
    for (const name of matching(names, pattern)) {
      const found = await catalog.find(place ? [place, name] : [name]);
      if (found) listed.push({ database: place, name, found });
    }
  }
  return listed;
}

export async function columnsOf(
  session: SessionHandle,
  name: readonly string[],
  found: Found,
): Promise<readonly TableColumn[]> {
  if (found.kind !== "temporary") return found.entry.columns;
  const schema = await session.engine.schema(session.state.catalog.relation(name));
  return schema.map(({ name, type, nullable }, index) => ({
    name,
    type,
    nullable,
    comment: found.view.columnComments?.[index],
  }));
}

export function listFunctions({ engine, state }: SessionHandle, pattern?: string): string[] {
  return matching([...new Set([...engine.functionNames(), ...state.functions.keys()])].sort(), pattern);
}

export function listCatalogs(pattern?: string): string[] {
  return matching([CATALOG_NAME], pattern);
}
