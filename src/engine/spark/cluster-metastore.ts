import { CATALOG_NAME, type TableDefinition } from "../../plan/command.js";
import { asNullable, field } from "../../plan/data-type.js";
import { type Relation, type RelationOf, splitOption } from "../../plan/relation.js";
import type { ValueRow } from "../../plan/value.js";
import { checkFillable } from "../catalog/checks.js";
import {
  DEFAULT_TABLE_FORMAT,
  type Metastore,
  type SavedColumn,
  type SavedDatabase,
  type SavedInspection,
  type SavedStatement,
  type SavedTable,
  type SaveRequest,
  type StartInto,
  TABLE_CHECKPOINT_FOLDER,
} from "../metastore.js";
import type { Cluster } from "./cluster.js";
import { optionsForSpark } from "./formats.js";
import { notOnCluster } from "./refusals.js";
import { quotedPath } from "./sql/literals.js";
import { fullName, inspectionText, statementText } from "./sql/statements.js";

type Name = readonly string[];

function tableName({ connection }: Cluster, name: Name): string {
  return fullName(name, connection.state.catalog.currentDatabase);
}

async function rowsOf(cluster: Cluster, query: string): Promise<readonly ValueRow[]> {
  return (await cluster.collect({ sql: { query } })).rows;
}

/** The cluster's own catalog. */
export class ClusterMetastore implements Metastore {
  readonly #cluster: () => Promise<Cluster>;

  constructor(cluster: () => Promise<Cluster>) {
    this.#cluster = cluster;
  }

  async run(given: SavedStatement): Promise<void> {
    if (given.kind === "use") return this.#use(given.name);
    const cluster = await this.#cluster();
    const { state, connectors, growingTables } = cluster.connection;
    let statement = given;
    if (statement.kind === "createTable") {
      const { definition } = statement;
      const options = await optionsForSpark(
        connectors,
        definition.format ?? DEFAULT_TABLE_FORMAT,
        "table",
        definition.options,
      );
      statement = { ...statement, definition: { ...definition, options } };
    }
    const query = ("query" in statement && statement.query) || { kind: "oneRow" };
    const { views } = state.catalog.bind(query) as RelationOf<"withViews">;
    const print = statementText.bind(undefined, statement, state.catalog.currentDatabase);
    await rowsOf(cluster, await cluster.translation().sql(query, views, print));
    if (statement.kind === "dropTable") growingTables.delete(tableName(cluster, statement.name).toLowerCase());
    if (statement.kind === "createTable") await this.#adoptPartitions(cluster, statement.name, statement.definition);
  }

  /** Spark reads only the partitions that its catalog lists, and lists none for a new table over files that exist. */
  async #adoptPartitions(
    cluster: Cluster,
    name: Name,
    { format = DEFAULT_TABLE_FORMAT, options }: TableDefinition,
  ): Promise<void> {
    if (splitOption(options, "path")[0] === undefined || !Object.hasOwn(cluster.connection.connectors.formats, format))
      return;
    if ((await this.columns(name)).some(({ isPartition }) => isPartition))
      await rowsOf(cluster, `ALTER TABLE ${tableName(cluster, name)} RECOVER PARTITIONS`);
  }

  async #use(name: Name): Promise<void> {
    const [first] = name.map((part) => part.toLowerCase());
    if (name.length === 1 && first === CATALOG_NAME) return;
    if (name.length > 1 && first !== CATALOG_NAME)
      throw notOnCluster("USE of another catalog", "Write its tables as catalog.database.table.");
    const database = await this.database(name);
    (await this.#cluster()).connection.state.configuration.currentDatabase = database.name;
  }

  async inspect(inspection: SavedInspection): Promise<readonly ValueRow[]> {
    const cluster = await this.#cluster();
    const rows = await rowsOf(cluster, inspectionText(inspection, cluster.connection.state.catalog.currentDatabase));
    // Spark lists a table's options among its properties, and so would show the CSV options that we add.
    const listsProperties = inspection.kind === "properties" && inspection.key === undefined;
    return listsProperties ? rows.filter(([key]) => !String(key).startsWith("option.")) : rows;
  }

  async saveAsTable(name: Name, { query, mode, partitionBy, ...request }: SaveRequest): Promise<void> {
    const cluster = await this.#cluster();
    const existing = mode === "append" && (await this.exists("table", name)) ? await this.#details(name) : undefined;
    const format = request.format ?? existing?.get("Provider") ?? DEFAULT_TABLE_FORMAT;
    const options = await optionsForSpark(cluster.connection.connectors, format, "table", request.options);
    const table = { name: tableName(cluster, name), method: "saveAsTable" };
    const kept = existing && partitionBy.length === 0 ? await this.#partitionColumns(name) : partitionBy;
    await cluster.command({
      write: { input: await cluster.translate(query), table, format, mode, partitionBy: kept, options },
    });
  }

  async insertInto(name: Name, query: Relation, overwrite: boolean): Promise<void> {
    const cluster = await this.#cluster();
    const table = { name: tableName(cluster, name), method: "insertInto" };
    await cluster.command({
      write: { input: await cluster.translate(query), table, mode: overwrite ? "overwrite" : "append" },
    });
  }

  async streamInto<Query>(
    name: Name,
    table: TableDefinition,
    query: Relation,
    start: StartInto<Query>,
  ): Promise<Query> {
    const cluster = await this.#cluster();
    const columns = await cluster.schemaOf(await cluster.translate(query));
    const existed = await this.exists("table", name);
    if (!existed) await this.run({ kind: "createTable", name, definition: { ...table, columns }, whenExists: "fail" });
    try {
      const details = await this.#details(name);
      const stored = {
        format: details.get("Provider")?.toLowerCase() ?? "view",
        partitionBy: await this.#partitionColumns(name),
        options: storedOptions(details.get("Storage Properties")),
      };
      // The server keeps a path in its own form, so one that is given is not compared.
      const asked = { ...table, options: splitOption(table.options, "path")[1] };
      if (existed) checkFillable(name, { ...stored, columns: await this.columns(name) }, asked, columns);
      const path = details.get("Location") ?? "";
      const started = await start({ path, checkpointLocation: `${path}/${TABLE_CHECKPOINT_FOLDER}` }, stored);
      cluster.connection.growingTables.add(tableName(cluster, name).toLowerCase());
      return started;
    } catch (error) {
      if (!existed) await this.run({ kind: "dropTable", name, ifExists: true });
      throw error;
    }
  }

  async readOfOutput(
    { format = DEFAULT_TABLE_FORMAT, partitionBy, options: all }: TableDefinition,
    query: Relation,
  ): Promise<RelationOf<"read">> {
    const cluster = await this.#cluster();
    const [path = "", options] = splitOption(all, "path");
    const columns = (await cluster.schemaOf(await cluster.translate(query))).map(({ name, type }) =>
      field(name, asNullable(type)),
    );
    const place = (name: string): number => partitionBy.findIndex((key) => key.toLowerCase() === name.toLowerCase());
    const schema = columns.toSorted((a, b) => place(a.name) - place(b.name));
    return { kind: "read", format, paths: [path], options, schema, streaming: false };
  }

  async databases(): Promise<string[]> {
    return (await rowsOf(await this.#cluster(), "SHOW DATABASES")).map(([name]) => String(name));
  }

  async database(written: Name): Promise<SavedDatabase> {
    const [[name, , comment, location]] = await (await this.#cluster()).catalog("getDatabase", quotedPath(written));
    return { name: String(name), comment: String(comment ?? ""), location: String(location) };
  }

  async tables(database: Name): Promise<SavedTable[]> {
    const rows = await (await this.#cluster()).catalog("listTables", quotedPath(database));
    return rows.filter(([, , , , , isTemporary]) => !isTemporary).map(savedTable);
  }

  async table(name: Name): Promise<SavedTable> {
    const cluster = await this.#cluster();
    return savedTable((await cluster.catalog("getTable", tableName(cluster, name)))[0]);
  }

  async exists(kind: "database" | "table", name: Name): Promise<boolean> {
    const cluster = await this.#cluster();
    return cluster.holds(`${kind}Exists`, kind === "table" ? tableName(cluster, name) : quotedPath(name));
  }

  async columns(table: Name): Promise<readonly SavedColumn[]> {
    const cluster = await this.#cluster();
    const name = tableName(cluster, table);
    const schema = await cluster.schemaOf({ read: { namedTable: { unparsedIdentifier: name } } });
    return (await cluster.catalog("listColumns", name)).map(([, comment, type, , isPartition], index) => ({
      ...schema[index],
      comment: comment === null ? undefined : String(comment),
      maxLength: Number(/^varchar\((\d+)\)$/.exec(String(type))?.[1]) || undefined,
      isPartition: isPartition === true,
    }));
  }

  async #partitionColumns(table: Name): Promise<string[]> {
    return (await this.columns(table)).filter(({ isPartition }) => isPartition).map(({ name }) => name);
  }

  /** The facts that follow the columns in DESCRIBE EXTENDED. */
  async #details(table: Name): Promise<ReadonlyMap<string, string>> {
    const rows = await this.inspect({ kind: "table", table, extended: true });
    const start = rows.findLastIndex(([title]) => title === "# Detailed Table Information");
    return new Map(rows.slice(start).map(([key, value]) => [String(key), String(value)]));
  }
}

function savedTable([name, catalog, namespace, comment, type]: ValueRow): SavedTable {
  return {
    catalog: String(catalog),
    database: (namespace as readonly string[]).join("."),
    name: String(name),
    type: type as SavedTable["type"],
    comment: comment === null ? undefined : String(comment),
  };
}

/** A table's options, from text such as `[header=true, sep=,]`. A name with a dot is the metastore's own. */
function storedOptions(text = "[]"): Record<string, string> {
  const pairs = text
    .slice(1, -1)
    .split(/, (?=[\w.]+=)/)
    .map((pair) => /^(\w+)=(.*)$/s.exec(pair));
  return Object.fromEntries(pairs.flatMap((pair) => (pair ? [[pair[1], pair[2]]] : [])));
}
