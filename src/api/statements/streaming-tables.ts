import { shown } from "../../engine/catalog/session-catalog.js";
import { DEFAULT_TABLE_FORMAT } from "../../engine/metastore.js";
import { MillraceError } from "../../errors/millrace-error.js";
import type { OutputMode, StatementOf, TableDefinition } from "../../plan/command.js";
import { type Relation, splitOption } from "../../plan/relation.js";
import type { SessionHandle } from "../session-handle.js";
import { DataStreamWriter } from "../streaming/stream-writer.js";
import type { StreamingQuery } from "../streaming/streaming-query.js";

type Name = readonly string[];

/** Starts the query. `defaults` are options that the statement's own replace. */
type Start = (defaults?: Readonly<Record<string, string>>) => Promise<StreamingQuery>;

/** With the availableNow trigger it also waits for the end, so that the next statement sees all the rows. */
export async function createStreamingTable(
  session: SessionHandle,
  statement: StatementOf<"createStreamingTable">,
): Promise<StreamingQuery> {
  const { name, definition } = statement;
  const { format = DEFAULT_TABLE_FORMAT, partitionBy } = definition;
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

  const table = { ...definition, format, options: splitOption(options, "checkpointLocation")[1] };
  const writesFiles = session.engine.fileFormats().includes(format);
  const isView = name.length === 1 && splitOption(options, "path")[0] !== undefined;
  const started = await (!writesFiles
    ? start()
    : isView
      ? intoFolder(session, name, table, query, start)
      : session.engine.metastore.streamInto(name, table, query, start));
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
  const plan = await session.engine.metastore.readOfOutput(table, query);
  const previous = catalog.temporaryView(name)?.plan;
  if (previous && !(previous.kind === "read" && previous.paths[0] === plan.paths[0])) {
    const message = `${shown(name)} is a temporary view of something else. Drop it, or choose another name.`;
    throw new MillraceError("TEMP_TABLE_OR_VIEW_ALREADY_EXISTS", message);
  }
  const started = await start();
  catalog.addTemporaryView(name, { plan, comment: table.comment }, true);
  return started;
}
