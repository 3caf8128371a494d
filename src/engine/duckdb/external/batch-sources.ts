import type { BatchScan, BatchSource } from "../../../contracts/batch-connector.js";
import type { Connectors } from "../../../contracts/connectors.js";
import { checkOptions } from "../../../contracts/options.js";
import { unsupported } from "../../../errors/millrace-error.js";
import type { Field } from "../../../plan/data-type.js";
import type { ReadRequest } from "../../../plan/relation.js";
import type { Resolved } from "../../../plan/resolved-expression.js";
import type { ResolvedRelationOf } from "../../../plan/resolved-relation.js";
import type { ValueRow } from "../../../plan/value.js";
import { parseSchema } from "../../../sql/parse.js";
import type { Execution } from "../execution.js";
import { toFilters } from "./filters.js";

export function isBatchSourceRead({ format }: Pick<ReadRequest, "format">, { batchSources }: Connectors): boolean {
  return Object.hasOwn(batchSources, format.toLowerCase());
}

/** Undefined for a read of files. */
export async function batchSourceOf(
  read: Pick<ReadRequest, "format">,
  connectors: Connectors,
): Promise<BatchSource | undefined> {
  return isBatchSourceRead(read, connectors) ? connectors.batchSources[read.format.toLowerCase()]() : undefined;
}

export function batchSourceSchema(
  source: BatchSource,
  read: ReadRequest,
  { tools, signal }: Execution,
): Promise<readonly Field[]> {
  checkOptions(`Reading ${read.format}`, read.options, source.options);
  if (read.paths.length > 0)
    throw unsupported(`a path with the ${read.format} format`, "Its options say what to read.");
  return source.schema(read, { ...tools, signal, parseSchema });
}

/** Fetches what the execution's compiled SQL needs of a read. Every row that matters meets the conditions. */
export async function scanBatchSource(
  source: BatchSource,
  leaf: ResolvedRelationOf<"files">,
  conditions: readonly Resolved[],
  execution: Execution,
): Promise<BatchScan> {
  const { demands } = execution.compiler;
  const { options, schema } = leaf.read;
  const filters = await toFilters(conditions, leaf.output, execution);
  return source.scan(
    { options, schema, columns: demands.columnsOf(leaf), filters, limit: demands.limitOf(leaf) },
    { ...execution.tools, signal: execution.signal, hold: (pages) => holdPages(pages, schema, execution) },
  );
}

async function holdPages(
  pages: AsyncIterable<readonly ValueRow[]>,
  schema: readonly Field[],
  execution: Execution,
): Promise<string> {
  const { connection, runtime } = execution;
  const types = schema.map(({ type }) => type);
  const table = runtime.database.newTableName("fetched");
  const page = `${table}_page`;
  execution.atCleanUp(() => connection.run(`DROP TABLE IF EXISTS ${table}; DROP TABLE IF EXISTS ${page}`));
  await connection.createTable(table, types, []);
  for await (const rows of pages) {
    await connection.createTable(page, types, rows);
    await connection.run(`INSERT INTO ${table} FROM ${page}; DROP TABLE ${page}`);
  }
  return `FROM ${table}`;
}
