import path from "node:path";
import { loadConnector } from "../contracts/connectors.js";
import { localPath } from "../contracts/local-path.js";
import { checkOptions, readOptions } from "../contracts/options.js";
import type { SinkProvider, SinkView } from "../contracts/sink.js";
import type { Execution } from "../engine/duckdb/execution.js";
import { PartWriter } from "../engine/duckdb/files/part-writer.js";
import { maxRecordsPerFileOf, PART_OPTIONS } from "../engine/duckdb/files/write-options.js";
import type { StreamHost } from "../engine/duckdb/stream-host.js";
import { MillraceError, unsupported } from "../errors/millrace-error.js";
import type { WriteStream } from "../plan/command.js";
import { type Field, field, T } from "../plan/data-type.js";
import type { Relation, RelationOf } from "../plan/relation.js";
import type { ResolvedRelation } from "../plan/resolved-relation.js";
import type { Settings } from "../plan/settings.js";
import { QUERY_OPTIONS } from "./query-options.js";
import { withStaticText } from "./static-text.js";

/** Undefined if the query is to have a temporary checkpoint. */
export function checkpointLocationOf({ options, name }: WriteStream, settings: Settings): string | undefined {
  const { checkpointLocation } = readOptions(QUERY_OPTIONS, options);
  if (checkpointLocation) return localPath(checkpointLocation);
  const root = settings.get("spark.sql.streaming.checkpointLocation");
  // The name is data, so it must not lead out of the root.
  return root && name ? path.join(localPath(root), encodeURIComponent(name).replace(/^\./, "%2E")) : undefined;
}

export interface ChosenSink {
  readonly provider: SinkProvider;
  /** The query that each batch runs. Its columns are those that `writer` takes, if there is one. */
  readonly query: ResolvedRelation;
  readonly writer?: PartWriter;
}

/** Finds the sink and checks the request against it, with no effects. A file format's name means the sink of files. */
export async function chooseSink(
  request: WriteStream,
  given: ResolvedRelation,
  execution: Execution,
): Promise<ChosenSink> {
  const { runtime, tools } = execution;
  const { formats, sinks, fileSink } = runtime.connectors;
  const isFiles = Object.hasOwn(formats, request.format.toLowerCase());
  const format = isFiles ? await loadConnector(formats, request.format, "file format") : undefined;
  const provider = await (isFiles ? fileSink() : loadConnector(sinks, request.format, "sink", Object.keys(formats)));
  checkOptions(
    `The ${request.format} sink`,
    request.options,
    QUERY_OPTIONS,
    provider.options,
    format ? { ...format.writeOptions, ...PART_OPTIONS } : {},
  );
  if (!format && request.partitionBy.length > 0)
    throw unsupported(`partitionBy with the ${request.format} sink`, "It applies only to files.");
  provider.check?.(request, checkpointLocationOf(request, tools.settings) !== undefined);
  if (!format) return { provider, query: given };
  const layout = {
    schema: given.output,
    options: request.options,
    partitionBy: request.partitionBy,
    // A snapshot is one file, so that one rename replaces it.
    maxRecordsPerFile: request.outputMode === "complete" ? 0 : maxRecordsPerFileOf(request.options, tools.settings),
    numbered: false,
  };
  const writer = new PartWriter(format, layout, execution);
  const fields = writer.splits ? undefined : format.joinedFields?.(given.output, request.options, tools);
  const printed = fields && withStaticText(given, fields, tools.settings);
  if (printed) writer.file = printed.file;
  return { provider, query: printed?.query ?? given, writer };
}

/** Writes one column of text as lines. */
export async function lineWriter(execution: Execution): Promise<PartWriter> {
  const layout = {
    schema: [field("value", T.string)],
    options: {},
    partitionBy: [],
    maxRecordsPerFile: 0,
    numbered: false,
  };
  return new PartWriter(await execution.runtime.connectors.formats.text(), layout, execution);
}

/** For each session, the table behind each sink's view. */
const viewTables = new WeakMap<object, Map<string, string>>();

/** The view's table outlives the query, so that its rows can be read, until another query takes the name. */
export async function createSinkView(
  name: string,
  columns: readonly Field[],
  host: StreamHost,
  { connection }: Execution,
): Promise<SinkView> {
  const { database } = host.runtime;
  const { catalog } = host.state;
  const table = database.newTableName("memory");
  const schema = columns.map(({ name: column, type, nullable }) => field(column, type, nullable));
  await connection.createTable(
    table,
    schema.map(({ type }) => type),
    [],
  );
  const tables = viewTables.get(database) ?? new Map<string, string>();
  const before = tables.get(name.toLowerCase());
  viewTables.set(database, tables.set(name.toLowerCase(), table));
  if (before) await connection.run(`DROP TABLE ${before}`);
  const current = (): string => {
    if (tables.get(name.toLowerCase()) === table) return table;
    throw new MillraceError(
      "TABLE_OR_VIEW_NOT_FOUND",
      `A newer query has replaced the view \`${name}\`. Read it again with spark.table().`,
    );
  };
  const plan: Relation = { kind: "held", schema, table: { name: current } };
  catalog.addTemporaryView([name], { plan }, true);
  const source = (rows: Relation): string => (rows as RelationOf<"held">).table.name();
  return {
    append: async (rows) => void (await connection.run(`INSERT INTO ${table} FROM ${source(rows)}`)),
    replace: async (rows) => void (await connection.run(`CREATE OR REPLACE TABLE ${table} AS FROM ${source(rows)}`)),
  };
}
