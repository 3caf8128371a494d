import path from "node:path";
import { shown } from "../../engine/catalog/session-catalog.js";
import { MillraceError } from "../../errors/millrace-error.js";
import { CATALOG_NAME, type OutputMode, type StatementOf, type TableDefinition } from "../../plan/command.js";
import { simpleString, T } from "../../plan/data-type.js";
import { type Relation, splitOption } from "../../plan/relation.js";
import type { SessionHandle } from "../session-handle.js";
import { DataStreamWriter } from "../streaming/stream-writer.js";
import type { StreamingQuery } from "../streaming/streaming-query.js";
import { alreadyExists } from "./checks.js";
import { createTable, DEFAULT_FORMAT, drop, tableEntry } from "./tables.js";

type Name = readonly string[];

/** Starts the query. `defaults` are options that the statement's own replace. */
type Start = (defaults?: Readonly<Record<string, string>>) => Promise<StreamingQuery>;

/** Readers skip a name with an underscore, and it goes with the rows when the table is dropped or truncated. */
const CHECKPOINT_FOLDER = "_checkpoint";

/** With the availableNow trigger it also waits for the end, so that the next statement sees all the rows. */
export async function createStreamingTable(
  session: SessionHandle,
  statement: StatementOf<"createStreamingTable">,
): Promise<StreamingQuery> {
  const { name, definition } = statement;
  const { format = DEFAULT_FORMAT, partitionBy } = definition;
  const query = session.state.catalog.bind(statement.query);
  const [outputMode = "append", withoutMode] = splitOption(definition.options, "outputMode");
  const [trigger, options] = splitOption(withoutMode, "trigger");
  const availableNow = trigger?.toLowerCase() === "availablenow";
  const writer = new DataStreamWriter(session, query, () => undefined).format(format).queryName(name.join("."));
  writer.outputMode(outputMode as OutputMode).partitionBy(partitionBy);
  if (trigger !== undefined) writer.trigger(availableNow ? { availableNow } : { processingTime: trigger });
  const start: Start = (defaults) =>
    writer
      .options({ ...defaults })
      .options(options)
      .start();

  const table = { ...definition, options: splitOption(options, "checkpointLocation")[1] };
  const writesFiles = session.engine.fileFormats().includes(format);
  const isView = name.length === 1 && splitOption(options, "path")[0] !== undefined;
  const started = await (writesFiles ? (isView ? intoFolder : intoTable)(session, name, table, query, start) : start());
  if (availableNow || DataStreamWriter.forcedTrigger?.kind === "availableNow") await started.awaitTermination();
  return started;
}

/** The name becomes a temporary view of the folder, so a job that gives its own paths needs no warehouse. */
async function intoFolder(
  session: SessionHandle,
  name: Name,
  table: TableDefinition,
  query: Relation,
  start: Start,
): Promise<StreamingQuery> {
  const { catalog } = session.state;
  const { format, location = "", readOptions, columns } = await tableEntry(session, table, query);
  const previous = catalog.temporaryView(name)?.plan;
  if (previous && !(previous.kind === "read" && previous.paths[0] === location)) {
    const message = `${shown(name)} is a temporary view of something else. Drop it, or choose another name.`;
    throw new MillraceError("TEMP_TABLE_OR_VIEW_ALREADY_EXISTS", message);
  }
  const started = await start();
  const plan: Relation = {
    kind: "read",
    format,
    paths: [location],
    options: readOptions,
    schema: columns,
    streaming: false,
  };
  catalog.addTemporaryView(name, { plan, comment: table.comment }, true);
  return started;
}

/** A table in the warehouse, which a later run of the same statement goes on filling. */
async function intoTable(
  session: SessionHandle,
  written: Name,
  table: TableDefinition,
  query: Relation,
  start: Start,
): Promise<StreamingQuery> {
  const { catalog } = session.state;
  const name = catalog.tableName(written);
  const qualified = [CATALOG_NAME, name.database, name.name];
  const entry = await tableEntry(session, table, query);
  const previous = await catalog.warehouse.entry(name);
  const layout = ({ format, location, partitionBy, columns, writeOptions }: typeof entry): string =>
    JSON.stringify([format, location, partitionBy, simpleString(T.struct(columns)), writeOptions]);
  if (previous && (previous.kind !== "table" || layout(previous) !== layout(entry))) throw alreadyExists(name);
  if (!previous)
    await createTable(session, {
      name: qualified,
      definition: { ...table, columns: entry.columns },
      whenExists: "fail",
    });
  const folder = await catalog.warehouse.folder(name, previous ?? entry);
  try {
    return await start({ path: folder, checkpointLocation: path.join(folder, CHECKPOINT_FOLDER) });
  } catch (error) {
    if (!previous) await drop(session, qualified, false, true);
    throw error;
  }
}
