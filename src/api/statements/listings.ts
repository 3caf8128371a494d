import type { SavedColumn } from "../../engine/metastore.js";
import { CATALOG_NAME, GLOBAL_TEMPORARY_DATABASE } from "../../plan/command.js";
import type { SessionHandle } from "../session-handle.js";

/** Spark's name patterns: `*` is any text, `|` divides choices, and letter case does not matter. */
export function matching(names: readonly string[], pattern: string | undefined): string[] {
  if (pattern === undefined) return [...names];
  const choices = pattern.trim().split("|");
  const escaped = choices.map((choice) => choice.replace(/[^\w.*]/g, "\\$&").replace(/\*+/g, ".*"));
  const expression = new RegExp(`^(?:${escaped.join("|")})$`, "i");
  return names.filter((name) => expression.test(name));
}

/** A saved table, a permanent view or a temporary one. */
export interface Listed {
  readonly catalog?: string;
  /** Left out for a temporary view that is not global. */
  readonly database?: string;
  readonly name: string;
  readonly type: "MANAGED" | "EXTERNAL" | "VIEW" | "TEMPORARY";
  readonly comment?: string;
}

export async function tableNamed({ engine, state }: SessionHandle, name: readonly string[]): Promise<Listed> {
  const view = state.catalog.temporaryView(name);
  if (!view) return engine.metastore.table(name);
  const [last, database] = name.map((part) => part.toLowerCase()).reverse();
  return { database, name: last, type: "TEMPORARY", comment: view.comment };
}

/** A database's tables and views, and then the temporary views. */
export async function listTables(
  session: SessionHandle,
  given?: readonly string[],
  pattern?: string,
): Promise<Listed[]> {
  const { catalog } = session.state;
  const database = given ?? [catalog.currentDatabase];
  const temporary = (...place: string[]): Promise<Listed[]> =>
    Promise.all(catalog.temporaryViewNames(place.length > 0).map((name) => tableNamed(session, [...place, name])));
  const global = database.at(-1)?.toLowerCase() === GLOBAL_TEMPORARY_DATABASE;
  const own = await (global ? temporary(GLOBAL_TEMPORARY_DATABASE) : session.engine.metastore.tables(database));
  return [...own, ...(await temporary())].filter(({ name }) => matching([name], pattern).length > 0);
}

export async function columnsOf(
  { engine, state }: SessionHandle,
  table: readonly string[],
): Promise<readonly SavedColumn[]> {
  const view = state.catalog.temporaryView(table);
  if (!view) return engine.metastore.columns(table);
  const schema = await engine.schema(state.catalog.relation(table));
  return schema.map(({ name, type, nullable }, index) => ({
    name,
    type,
    nullable,
    comment: view.columnComments?.[index],
  }));
}

export function listFunctions({ engine, state }: SessionHandle, pattern?: string): string[] {
  return matching([...new Set([...engine.functionNames(), ...state.functions.keys()])].sort(), pattern);
}

export function listCatalogs(pattern?: string): string[] {
  return matching([CATALOG_NAME], pattern);
}
