import { MillraceError } from "../../errors/millrace-error.js";
import { QUERY_OPTION_NAMES, type WriteStream } from "../../plan/command.js";
import { splitOption } from "../../plan/relation.js";
import { parseTableName } from "../../sql/parse.js";
import { checkText } from "../arguments.js";
import type { SessionHandle } from "../session-handle.js";

/** `writeStream.toTable(name)`. With no `format`, a new table is Parquet and one that exists keeps its own. */
export function startIntoTable<Query>(
  { engine, state }: SessionHandle,
  tableName: string,
  request: WriteStream,
  format: string | undefined,
  start: (request: WriteStream) => Promise<Query>,
): Promise<Query> {
  const name = parseTableName(checkText("A table's name", tableName));
  if (state.catalog.temporaryView(name)) {
    const message = `\`${tableName}\` is a temporary view, and a stream can be written only into a table. Choose another name.`;
    throw new MillraceError("EXPECT_TABLE_NOT_VIEW.NO_ALTERNATIVE", message);
  }
  if (request.foreachBatch)
    throw new MillraceError("CONFLICTING_SINKS", "A query has one sink. Use toTable() or a function, not both.");
  const [givenCheckpoint] = splitOption(request.options, "checkpointLocation");
  const options = QUERY_OPTION_NAMES.reduce((left, key) => splitOption(left, key)[1], request.options);
  const hasDefault = request.name && state.configuration.snapshot().get("spark.sql.streaming.checkpointLocation");
  const table = { format: format?.toLowerCase(), options, partitionBy: request.partitionBy, properties: {} };
  return engine.metastore.streamInto(name, table, request.query, ({ path, checkpointLocation }, layout) => {
    const defaults = { ...layout.options, ...(!givenCheckpoint && !hasDefault && { checkpointLocation }) };
    return start({ ...request, ...layout, options: { ...defaults, ...splitOption(request.options, "path")[1], path } });
  });
}
