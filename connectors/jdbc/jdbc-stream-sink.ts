// Each batch is one transaction, which also moves the query's row in the commit table. That row says whether a batch
// that runs again is there already, and its lock makes a restarted query wait for the fate of its last transaction.

import { setTimeout as sleep } from "node:timers/promises";
import type { HeldOutput } from "../../src/contracts/batch-connector.js";
import { readOptions } from "../../src/contracts/options.js";
import type { Sink, SinkContext, SinkProvider } from "../../src/contracts/sink.js";
import { MillraceError, unsupported } from "../../src/errors/millrace-error.js";
import { T } from "../../src/plan/data-type.js";
import { addressOf } from "./address.js";
import { CONNECTION_FAILED, Database, dialectOf } from "./database.js";
import { JDBC_STREAM_OPTIONS, tableName } from "./options.js";
import { createTableSql, TableWriter } from "./table-writer.js";
import { checkKey, givenKey, tableKey } from "./upsert-key.js";

/** The waits before each new try of a batch whose connection was lost. */
const RETRY_MS = [0, 250, 1000, 2000, 4000, 8000];

/** Makes the table if it is not there. Another query may be doing the same. */
async function ensureTable(table: string, create: () => string, database: Database): Promise<void> {
  if (await database.columnsOf(table)) return;
  await database.run(`create ${table}`, create()).catch(async (error: unknown) => {
    if (!(await database.columnsOf(table))) throw error;
  });
}

async function prepareTable(table: string, context: SinkContext, database: Database): Promise<TableWriter> {
  const { request, schema, log } = context;
  const { keyColumns } = readOptions(JDBC_STREAM_OPTIONS, request.options);
  const names = schema.map(({ name }) => name);
  const factsOf = (): ReturnType<Database["link"]["tableFacts"]> =>
    database.attempt(`read the keys of ${table}`, (link) => link.tableFacts(table));
  let key: readonly string[] | undefined = keyColumns === undefined ? [] : givenKey(keyColumns, names);
  if (key.length === 0 && request.outputMode === "update") {
    key = context.keyColumns;
    key ??= (await database.columnsOf(table)) && tableKey(await factsOf(), names);
    if (!key)
      throw new MillraceError(
        "MISSING_OPTION",
        `In update mode a row replaces the one with its key. Name the key in \`keyColumns\`, or give ${table} a primary key.`,
      );
  }
  const create = createTableSql(table, schema, key, request.options, database);
  await ensureTable(table, () => create, database);
  const facts = await factsOf();
  if (!facts.transactional)
    throw unsupported(`streaming into ${table}, whose storage engine has no transactions`, "Use InnoDB.");
  if (key.length > 0) checkKey(table, key, facts, log);
  return new TableWriter(table, (await database.columnsOf(table)) ?? [], schema, key, request.options);
}

/** Gives the query its row, or checks that the row and the checkpoint tell the same story. */
async function register(commits: string, { queryId, nextBatchId }: SinkContext, database: Database): Promise<void> {
  const { placeholder } = database.dialect;
  const engine = database.address.scheme === "postgresql" ? "" : "ENGINE=InnoDB";
  const columns = "query_id VARCHAR(64) NOT NULL PRIMARY KEY, batch_id BIGINT NOT NULL";
  await ensureTable(commits, () => `CREATE TABLE ${commits} (${columns}) ${engine}`, database);
  const id = placeholder(1, T.string);
  const { rows } = await database.run(`read ${commits}`, `SELECT batch_id FROM ${commits} WHERE query_id = ${id}`, [
    queryId,
  ]);
  if (rows.length === 0) {
    const insert = `INSERT INTO ${commits} (query_id, batch_id) VALUES (${id}, ${nextBatchId - 1})`;
    return void (await database.run(`write to ${commits}`, insert, [queryId]));
  }
  const last = Number(rows[0][0]);
  if (last === nextBatchId || last === nextBatchId - 1) return;
  const [code, effect] =
    last > nextBatchId ? ["OUTPUT_AHEAD_OF_CHECKPOINT", "repeated"] : ["OUTPUT_BEHIND_CHECKPOINT", "missing"];
  throw new MillraceError(
    code,
    `${commits} in ${database.address.shown} has batch ${last} as this query's last, and the checkpoint has ${nextBatchId - 1}, so rows would be ${effect}. ` +
      `Restore the two from the same moment or, to go on regardless, delete the row whose query_id is ${queryId}.`,
  );
}

async function open(context: SinkContext): Promise<Sink<null>> {
  const { request, schema, queryId, log } = context;
  const { dbtable, commitTable } = readOptions(JDBC_STREAM_OPTIONS, request.options);
  const address = addressOf(request.options);
  const { quote, placeholder } = dialectOf(address);
  const [table, commits] = [tableName("dbtable", dbtable, quote), tableName("commitTable", commitTable, quote)];
  const writer = await Database.use(address, async (database) => {
    const prepared = await prepareTable(table, context, database);
    await register(commits, context, database);
    return prepared;
  });
  let database: Database | undefined;
  const close = (): void => {
    database?.link.close();
    database = undefined;
  };

  const commit = async (id: number, output: HeldOutput, open: Database): Promise<void> => {
    const action = `write batch ${id} to ${table}`;
    const ours = `query_id = ${placeholder(1, T.string)}`;
    await open.run(action, "START TRANSACTION");
    const { rows } = await open.run(action, `SELECT batch_id FROM ${commits} WHERE ${ours} FOR UPDATE`, [queryId]);
    const last = rows.length > 0 ? Number(rows[0][0]) : undefined;
    if (last === id - 1) {
      await open.run(action, `UPDATE ${commits} SET batch_id = ${id} WHERE ${ours}`, [queryId]);
      if (request.outputMode === "complete") await open.run(action, `DELETE FROM ${table}`);
      await writer.write(output, open);
    } else if (last !== id) {
      const message = `Cannot ${action}: something else has changed this query's row in ${commits}. Only one copy of a checkpoint may run.`;
      throw new MillraceError("CONCURRENT_WRITE", message);
    }
    await open.run(action, "COMMIT");
  };

  return {
    description: `JdbcSink[${table} in ${address.shown}]`,
    close,
    async write(batch) {
      const output = { schema, rows: await batch.hold(), pages: context.pages };
      for (let tries = 0; ; tries++) {
        try {
          database ??= await Database.open(address);
          await commit(batch.id, output, database);
          return null;
        } catch (error) {
          close();
          if (!(error instanceof MillraceError) || error.code !== CONNECTION_FAILED || tries === RETRY_MS.length)
            throw error;
          if (tries === 1) log.warn(`${error.message} Trying again.`);
          await sleep(RETRY_MS[tries]);
        }
      }
    },
  };
}

export const jdbcStreamSink: SinkProvider = {
  options: JDBC_STREAM_OPTIONS,
  check({ options }) {
    tableName("dbtable", readOptions(JDBC_STREAM_OPTIONS, options).dbtable, dialectOf(addressOf(options)).quote);
  },
  open,
};
