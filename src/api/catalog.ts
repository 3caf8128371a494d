import { MillraceError } from "../errors/millrace-error.js";
import { suggest } from "../errors/suggest.js";
import { CATALOG_NAME, GLOBAL_TEMPORARY_DATABASE, type Inspection, type Statement } from "../plan/command.js";
import { simpleString } from "../plan/data-type.js";
import { parseTableName } from "../sql/parse.js";
import { checkOptions, checkText, type Keywords, keywords } from "./arguments.js";
import { DataFrame } from "./data-frame.js";
import { type Schema, toFields } from "./schema.js";
import type { SessionHandle } from "./session-handle.js";
import { inspectionRows } from "./statements/inspections.js";
import {
  columnsOf,
  type Listed,
  listCatalogs,
  listFunctions,
  listTables,
  matching,
  tableNamed,
} from "./statements/listings.js";
import { runStatement } from "./statements/run.js";

export interface CatalogDatabase {
  readonly name: string;
  readonly catalog: string;
  readonly description: string;
  readonly locationUri: string;
}

export interface CatalogTable {
  readonly name: string;
  readonly catalog: string | null;
  readonly namespace: readonly string[];
  readonly database: string | null;
  readonly description: string | null;
  readonly tableType: "MANAGED" | "EXTERNAL" | "VIEW" | "TEMPORARY";
  readonly isTemporary: boolean;
}

export interface CatalogColumn {
  readonly name: string;
  readonly description: string | null;
  readonly dataType: string;
  readonly nullable: boolean;
  readonly isPartition: boolean;
}

export interface CatalogFunction {
  readonly name: string;
  /** True of every function, as it is of Spark's built-in and registered ones. */
  readonly isTemporary: boolean;
}

export interface CreateTableOptions {
  /** Makes the table external. With no `schema`, the files there give the columns. */
  readonly path?: string;
  /** The file format. The default is Parquet. */
  readonly source?: string;
  readonly schema?: Schema;
  readonly description?: string;
  /** The format's options. */
  readonly options?: Readonly<Record<string, string | number | boolean>>;
}

interface CreateDatabaseOptions {
  readonly ifNotExists?: boolean;
  readonly properties?: Readonly<Record<string, string>>;
}

interface DropOptions {
  readonly ifExists?: boolean;
}

interface DropDatabaseOptions extends DropOptions {
  readonly cascade?: boolean;
}

interface ListOptions {
  readonly dbName?: string;
  readonly pattern?: string;
}

type ListArguments = Keywords<ListOptions, ["dbName", "pattern"]>;

/** `spark.catalog`. A name may be qualified, as `db.table`. In a pattern, `*` is any text and `|` divides choices. */
export class Catalog {
  readonly #session: SessionHandle;

  /** @internal */
  constructor(session: SessionHandle) {
    this.#session = session;
  }

  currentCatalog(): string {
    return CATALOG_NAME;
  }

  setCurrentCatalog(name: string): void {
    if (name.toLowerCase() === CATALOG_NAME) return;
    throw new MillraceError("CATALOG_NOT_FOUND", `There is no catalog \`${name}\`. The only one is ${CATALOG_NAME}.`);
  }

  listCatalogs(pattern?: string): { readonly name: string }[] {
    return listCatalogs(pattern).map((name) => ({ name }));
  }

  currentDatabase(): string {
    return this.#session.state.catalog.currentDatabase;
  }

  async setCurrentDatabase(name: string): Promise<void> {
    await this.#run({ kind: "use", name: nameOf(name) });
  }

  async listDatabases(pattern?: string): Promise<CatalogDatabase[]> {
    const names = matching(await this.#session.engine.metastore.databases(), pattern);
    return Promise.all(names.map((name) => this.getDatabase(name)));
  }

  async getDatabase(database: string): Promise<CatalogDatabase> {
    const { name, comment, location } = await this.#session.engine.metastore.database(nameOf(database));
    return { name, catalog: CATALOG_NAME, description: comment, locationUri: location };
  }

  async databaseExists(name: string): Promise<boolean> {
    return this.#session.engine.metastore.exists("database", nameOf(name));
  }

  async createDatabase(name: string, ...args: Keywords<CreateDatabaseOptions, ["ifNotExists"]>): Promise<void> {
    const { ifNotExists, properties = {} } = keywords<CreateDatabaseOptions>("createDatabase", args, [
      "ifNotExists",
      "properties",
    ]);
    await this.#run({
      kind: "createDatabase",
      name: nameOf(name),
      whenExists: ifNotExists ? "ignore" : "fail",
      properties: asText(properties),
    });
  }

  async dropDatabase(name: string, ...args: Keywords<DropDatabaseOptions, ["ifExists", "cascade"]>): Promise<void> {
    const { ifExists = false, cascade = false } = keywords<DropDatabaseOptions>("dropDatabase", args, [
      "ifExists",
      "cascade",
    ]);
    await this.#run({ kind: "dropDatabase", name: nameOf(name), ifExists, cascade });
  }

  /** A database's tables and views, followed by the temporary views. */
  async listTables(...args: ListArguments): Promise<CatalogTable[]> {
    const { dbName, pattern } = keywords<ListOptions>("listTables", args, ["dbName", "pattern"]);
    const listed = await listTables(this.#session, this.#databaseName(dbName), pattern);
    return listed.map(catalogTable);
  }

  async listViews(...args: ListArguments): Promise<CatalogTable[]> {
    return (await this.listTables(...args)).filter((table) => table.isTemporary || table.tableType === "VIEW");
  }

  async getTable(table: string): Promise<CatalogTable> {
    return catalogTable(await tableNamed(this.#session, nameOf(table)));
  }

  async tableExists(table: string): Promise<boolean> {
    const { engine, state } = this.#session;
    const name = nameOf(table);
    return state.catalog.temporaryView(name) !== undefined || engine.metastore.exists("table", name);
  }

  async listColumns(table: string): Promise<CatalogColumn[]> {
    return (await columnsOf(this.#session, nameOf(table))).map((column) => ({
      name: column.name,
      description: column.comment ?? null,
      dataType: simpleString(column.type),
      nullable: column.nullable,
      isPartition: column.isPartition ?? false,
    }));
  }

  async listPartitions(table: string): Promise<{ readonly partition: string }[]> {
    return (await this.#inspect({ kind: "partitions", table: nameOf(table) })).map(([partition]) => ({
      partition,
    }));
  }

  async getTableProperties(table: string): Promise<Record<string, string>> {
    return Object.fromEntries(await this.#inspect({ kind: "properties", table: nameOf(table) }));
  }

  async getCreateTableString(table: string): Promise<string> {
    const [[statement]] = await this.#inspect({ kind: "createTable", table: nameOf(table) });
    return statement;
  }

  async createTable(table: string, request: CreateTableOptions = {}): Promise<DataFrame> {
    checkOptions("createTable", request, ["path", "source", "schema", "description", "options"]);
    const { path, source, schema, description, options = {} } = request;
    const name = nameOf(table);
    const definition = {
      columns: schema === undefined ? undefined : toFields(schema),
      format: source?.toLowerCase(),
      options: asText(path === undefined ? options : { ...options, path }),
      partitionBy: [],
      comment: description,
      properties: {},
    };
    await this.#run({ kind: "createTable", name, definition, whenExists: "fail" });
    return new DataFrame(this.#session, this.#session.state.catalog.relation(name));
  }

  async truncateTable(table: string): Promise<void> {
    await this.#run({ kind: "truncate", name: nameOf(table) });
  }

  async dropTable(table: string, ...args: Keywords<DropOptions, ["ifExists"]>): Promise<void> {
    const { ifExists = false } = keywords<DropOptions>("dropTable", args, ["ifExists"]);
    await this.#run({ kind: "dropTable", name: nameOf(table), ifExists });
  }

  async dropView(view: string, ...args: Keywords<DropOptions, ["ifExists"]>): Promise<void> {
    const { ifExists = false } = keywords<DropOptions>("dropView", args, ["ifExists"]);
    await this.#run({ kind: "dropView", name: nameOf(view), ifExists });
  }

  /** Whether there was such a view. */
  dropTempView(view: string): boolean {
    return this.#session.state.catalog.dropTemporaryView([view]);
  }

  dropGlobalTempView(view: string): boolean {
    return this.#session.state.catalog.dropTemporaryView([GLOBAL_TEMPORARY_DATABASE, view]);
  }

  /** The built-in functions and the registered ones, which every database has. */
  async listFunctions(...args: ListArguments): Promise<CatalogFunction[]> {
    const { dbName, pattern } = keywords<ListOptions>("listFunctions", args, ["dbName", "pattern"]);
    await this.#session.engine.metastore.database(this.#databaseName(dbName));
    return listFunctions(this.#session, pattern).map((name) => ({ name, isTemporary: true }));
  }

  functionExists(name: string): boolean {
    return listFunctions(this.#session).includes(name.toLowerCase());
  }

  getFunction(name: string): CatalogFunction {
    if (this.functionExists(name)) return { name: name.toLowerCase(), isTemporary: true };
    throw new MillraceError(
      "UNRESOLVED_ROUTINE",
      `There is no function \`${name}\`.${suggest(name, listFunctions(this.#session))}`,
    );
  }

  /** Stores a table's or a view's rows the first time that they are read. */
  async cacheTable(table: string): Promise<void> {
    await this.#run({ kind: "cache", name: nameOf(table), lazy: true });
  }

  async uncacheTable(table: string): Promise<void> {
    await this.#run({ kind: "uncache", name: nameOf(table), ifExists: false });
  }

  async isCached(table: string): Promise<boolean> {
    return this.#session.engine.cache.has(this.#session.state.catalog.relation(nameOf(table)));
  }

  async clearCache(): Promise<void> {
    await this.#run({ kind: "clearCache" });
  }

  /** Whatever was cached from the files under a path is computed again when it is next needed. */
  refreshByPath(path: string): Promise<void> {
    return this.#session.engine.cache.refresh(path);
  }

  /** A table's files are listed afresh by every query, so only a cached table needs this. */
  async refreshTable(table: string): Promise<void> {
    await this.#run({ kind: "refresh", name: nameOf(table) });
  }

  /** Partitions are found from the folders on every read, so this does no more than `refreshTable`. */
  recoverPartitions(table: string): Promise<void> {
    return this.refreshTable(table);
  }

  #databaseName(database = this.currentDatabase()): string[] {
    return nameOf(database);
  }

  #run(statement: Statement): Promise<unknown> {
    return runStatement(this.#session, statement);
  }

  #inspect(inspection: Inspection): Promise<readonly (readonly string[])[]> {
    return inspectionRows(this.#session, inspection) as Promise<readonly (readonly string[])[]>;
  }
}

function asText(values: Readonly<Record<string, unknown>>): Record<string, string> {
  return Object.fromEntries(Object.entries(values).map(([key, value]) => [key, String(value)]));
}

function nameOf(text: string): string[] {
  return parseTableName(checkText("The name", text));
}

function catalogTable({ catalog, database, name, type, comment }: Listed): CatalogTable {
  return {
    name,
    catalog: catalog ?? null,
    namespace: database === undefined ? [] : [database],
    database: database ?? null,
    description: comment ?? null,
    tableType: type,
    isTemporary: type === "TEMPORARY",
  };
}
