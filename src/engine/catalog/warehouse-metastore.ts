import type { Connectors } from "../../contracts/connectors.js";
import { MillraceError } from "../../errors/millrace-error.js";
import { CATALOG_NAME, type TableDefinition } from "../../plan/command.js";
import type { Relation, RelationOf } from "../../plan/relation.js";
import type { ValueRow } from "../../plan/value.js";
import type { Engine } from "../engine.js";
import type {
  Metastore,
  SavedColumn,
  SavedDatabase,
  SavedInspection,
  SavedStatement,
  SavedTable,
  SaveRequest,
  StartInto,
} from "../metastore.js";
import type { SessionState } from "../session-state.js";
import { notATable } from "./checks.js";
import { createDatabase, dropDatabase, useDatabase } from "./databases.js";
import { createStatement, describeDatabase, describeTable, sortedEntries, tableType } from "./describe.js";
import { insert } from "./insert.js";
import { createPermanentView } from "./permanent-views.js";
import { saveAsTable } from "./save-table.js";
import { type CatalogHost, type Found, SavedNames } from "./saved-names.js";
import { shown } from "./session-catalog.js";
import { streamInto } from "./stream-into.js";
import { tableOptions } from "./table-options.js";
import { createTable, drop, refresh, tableEntry, truncate, uncache } from "./tables.js";

type Name = readonly string[];

/** The embedded engine's saved tables, which are in the folder that `spark.sql.warehouse.dir` names. */
export class WarehouseMetastore implements Metastore {
  readonly #host: CatalogHost;
  readonly #saved: SavedNames;

  constructor(engine: Engine, state: SessionState, connectors: Connectors) {
    this.#saved = new SavedNames(state);
    this.#host = {
      engine,
      state,
      saved: this.#saved,
      tableOptions: (format, options) => tableOptions(connectors, format, options),
    };
  }

  /** What the analyzer reads for a name. */
  planOf(name: Name, streaming: boolean): Promise<Relation> {
    return this.#saved.planOf(name, streaming, this.#host.engine.fileFormats());
  }

  run(statement: SavedStatement): Promise<void> {
    const host = this.#host;
    const bind = (query: Relation): Relation => host.state.catalog.bind(query);
    switch (statement.kind) {
      case "createView":
        return createPermanentView(host, statement);
      case "createTable":
        return createTable(host, { ...statement, query: statement.query && bind(statement.query) });
      case "insert":
        return insert(host, statement, bind);
      case "dropView":
      case "dropTable":
        return drop(host, statement.name, statement.kind === "dropView", statement.ifExists);
      case "uncache":
        return uncache(host, statement.name, statement.ifExists);
      case "truncate":
        return truncate(host, statement.name);
      case "refresh":
        return refresh(host, statement.name);
      case "createDatabase":
        return createDatabase(host, statement);
      case "dropDatabase":
        return dropDatabase(host, statement);
      case "use":
        return useDatabase(host, statement.name);
    }
  }

  async inspect(inspection: SavedInspection): Promise<readonly ValueRow[]> {
    if (inspection.kind === "database") {
      return describeDatabase(this.#host, this.#saved.databaseName(inspection.database), inspection.extended);
    }
    if (inspection.kind === "table") return describeTable(this.#host, inspection.table, inspection.extended);
    const found = await this.#saved.get(inspection.table);
    switch (inspection.kind) {
      case "properties":
        return propertyRows(found, inspection.key);
      case "columns":
        return found.entry.columns.map(({ name }) => [name]);
      case "createTable":
        return [[createStatement(found.name, found.entry)]];
      case "partitions":
        if (found.kind !== "table") throw notATable(inspection.table, "partitioned");
        if (found.entry.partitionBy.length > 0)
          return (await this.#saved.warehouse.partitions(found.name, found.entry)).map((partition) => [partition]);
        throw new MillraceError(
          "INVALID_PARTITION_OPERATION.PARTITION_SCHEMA_IS_EMPTY",
          `${shown(inspection.table)} is not partitioned.`,
        );
    }
  }

  saveAsTable(name: Name, request: SaveRequest): Promise<void> {
    return saveAsTable(this.#host, name, request);
  }

  insertInto(table: Name, query: Relation, overwrite: boolean): Promise<void> {
    return insert(this.#host, { table, query, overwrite, partition: [] });
  }

  streamInto<Query>(name: Name, table: TableDefinition, query: Relation, start: StartInto<Query>): Promise<Query> {
    return streamInto(this.#host, name, table, query, start);
  }

  async readOfOutput(table: TableDefinition, query: Relation): Promise<RelationOf<"read">> {
    const { format, location = "", readOptions, columns } = await tableEntry(this.#host, table, query);
    return { kind: "read", format, paths: [location], options: readOptions, schema: columns, streaming: false };
  }

  databases(): Promise<string[]> {
    return this.#saved.warehouse.databases();
  }

  async database(written: Name): Promise<SavedDatabase> {
    const name = this.#saved.databaseName(written);
    const { comment = "" } = await this.#saved.database(name);
    return { name, comment, location: `file:${this.#saved.warehouse.databaseFolder(name)}` };
  }

  async tables(written: Name): Promise<SavedTable[]> {
    const { name: database } = await this.database(written);
    const tables: SavedTable[] = [];
    for (const name of await this.#saved.warehouse.tables(database)) {
      const found = await this.#saved.find([database, name]);
      if (found) tables.push(savedTable(found));
    }
    return tables;
  }

  async table(name: Name): Promise<SavedTable> {
    return savedTable(await this.#saved.get(name));
  }

  async exists(kind: "database" | "table", name: Name): Promise<boolean> {
    const saved = this.#saved;
    return (
      (await (kind === "table" ? saved.find(name) : saved.warehouse.database(saved.databaseName(name)))) !== undefined
    );
  }

  async columns(table: Name): Promise<readonly SavedColumn[]> {
    const { kind, entry } = await this.#saved.get(table);
    return entry.columns.map((column) => ({
      ...column,
      isPartition: kind === "table" && entry.partitionBy.includes(column.name),
    }));
  }
}

function savedTable(found: Found): SavedTable {
  return { catalog: CATALOG_NAME, ...found.name, type: tableType(found), comment: found.entry.comment };
}

function propertyRows(found: Found, key: string | undefined): ValueRow[] {
  const pairs = sortedEntries(found.kind === "table" ? found.entry.properties : {});
  if (key === undefined) return pairs;
  const missing = `Table ${CATALOG_NAME}.${found.name.database}.${found.name.name} does not have property: ${key}`;
  return [pairs.find(([name]) => name === key) ?? [key, missing]];
}
