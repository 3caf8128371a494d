import { localPath } from "../../contracts/local-path.js";
import { MillraceError } from "../../errors/millrace-error.js";
import { suggest } from "../../errors/suggest.js";
import { CATALOG_NAME, GLOBAL_TEMPORARY_DATABASE } from "../../plan/command.js";
import { field } from "../../plan/data-type.js";
import { alias, column } from "../../plan/expression.js";
import { type RawOptions, type Relation, splitOption } from "../../plan/relation.js";
import { parseStatement } from "../../sql/parse.js";
import type { Engine, TableOptions } from "../engine.js";
import type { SessionState } from "../session-state.js";
import type { Configuration } from "../settings.js";
import type { DatabaseEntry, TableEntry, ViewEntry } from "./entries.js";
import { lastPart, type SessionCatalog, shown, viewIsNoStream } from "./session-catalog.js";
import { type TableName, Warehouse } from "./warehouse.js";

type Name = readonly string[];

/** What the warehouse's statements run on. */
export interface CatalogHost {
  readonly engine: Engine;
  readonly state: SessionState;
  readonly saved: SavedNames;
  /** Checks a new table's format and options, and sorts the options by when they apply. */
  tableOptions(format: string, options: RawOptions): Promise<TableOptions>;
}

/** What a name stands for. */
export type Found =
  | { readonly kind: "view"; readonly name: TableName; readonly entry: ViewEntry }
  | { readonly kind: "table"; readonly name: TableName; readonly entry: TableEntry };

/** Looks a session's names up in its warehouse. */
export class SavedNames {
  readonly #session: SessionCatalog;
  readonly #configuration: Configuration;

  constructor({ catalog, configuration }: SessionState) {
    this.#session = catalog;
    this.#configuration = configuration;
  }

  get warehouse(): Warehouse {
    return new Warehouse(localPath(this.#configuration.snapshot().get("spark.sql.warehouse.dir")));
  }

  databaseName(name: Name): string {
    if (name.length > 2 || (name.length === 2 && name[0].toLowerCase() !== CATALOG_NAME)) {
      const message = `There is no database ${shown(name)}. The only catalog is ${CATALOG_NAME}, and databases do not nest.`;
      throw new MillraceError("SCHEMA_NOT_FOUND", message);
    }
    return lastPart(name);
  }

  tableName(name: Name, database = this.#session.currentDatabase): TableName {
    return { database: name.length === 1 ? database : this.databaseName(name.slice(0, -1)), name: lastPart(name) };
  }

  async database(name: string): Promise<DatabaseEntry> {
    const entry = await this.warehouse.database(name);
    if (entry) return entry;
    const advice = suggest(name, await this.warehouse.databases());
    throw new MillraceError("SCHEMA_NOT_FOUND", `There is no database \`${name}\`.${advice}`);
  }

  async find(name: Name): Promise<Found | undefined> {
    const table = this.tableName(name);
    const entry = await this.warehouse.entry(table);
    return (
      entry && (entry.kind === "view" ? { kind: "view", name: table, entry } : { kind: "table", name: table, entry })
    );
  }

  async get(name: Name): Promise<Found> {
    const found = await this.find(name);
    if (found) return found;
    const table = this.tableName(name);
    const global = table.database === GLOBAL_TEMPORARY_DATABASE;
    const advice = suggest(table.name, [
      ...this.#session.temporaryViewNames(global),
      ...(await this.warehouse.tables(table.database)),
    ]);
    const message = `There is no table or view \`${table.name}\` in the database \`${table.database}\`.${advice}`;
    throw new MillraceError("TABLE_OR_VIEW_NOT_FOUND", message);
  }

  /** What the analyzer reads for a name. A two-part name that starts with one of the `formats` may be a file. */
  async planOf(name: Name, streaming: boolean, formats: readonly string[]): Promise<Relation> {
    const view = this.#session.viewPlan(name, streaming);
    if (view) return view;
    const format = name[0].toLowerCase();
    if (name.length === 2 && formats.includes(format) && !(await this.find(name))) {
      return { kind: "read", format, paths: [name[1]], options: {}, streaming };
    }
    const found = await this.get(name);
    if (found.kind === "table") return this.#tablePlan(found.name, found.entry, streaming);
    if (streaming) throw viewIsNoStream(name);
    return this.#storedViewPlan(found.entry);
  }

  async #tablePlan(name: TableName, entry: TableEntry, streaming: boolean): Promise<Relation> {
    const { warehouse } = this;
    const folder = await warehouse.folder(name, entry);
    const schema = entry.columns.map((member) => field(member.name, member.type));
    if (!streaming && !(await warehouse.exists(folder))) return { kind: "local", schema, rows: [] };
    // A damaged file of a managed table is lost rows, not bad input to be set aside.
    const strict =
      !entry.location && !streaming && splitOption(entry.readOptions, "ignoreCorruptFiles")[0] === undefined;
    const options = strict ? { ...entry.readOptions, ignoreCorruptFiles: "false" } : entry.readOptions;
    return { kind: "read", format: entry.format, paths: [folder], options, schema, streaming };
  }

  /** A view keeps the columns and types that it was made with, though the tables under it may change. */
  #storedViewPlan(entry: ViewEntry): Relation {
    const query = this.#session.bind(storedQuery(entry), { database: entry.database, views: new Set() });
    const byName = new Set(entry.queryColumns.map((name) => name.toLowerCase())).size === entry.queryColumns.length;
    const names = byName ? entry.queryColumns : entry.columns.map(({ name }) => name);
    const columns = entry.columns.map(({ name, type }, index) =>
      alias({ kind: "cast", child: column(names[index]), type }, name),
    );
    return { kind: "project", input: byName ? query : { kind: "toDF", input: query, names }, columns };
  }
}

export function storedQuery({ text }: ViewEntry): Relation {
  const statement = parseStatement(text);
  if (statement.kind === "query") return statement.query;
  throw new MillraceError("CATALOG_ENTRY_DAMAGED", `A view's text must be a query, but is: ${text}. Drop the view.`);
}
