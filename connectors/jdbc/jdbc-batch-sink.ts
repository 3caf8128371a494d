import type { BatchSink } from "../../src/contracts/batch-connector.js";
import { readOptions } from "../../src/contracts/options.js";
import { MillraceError } from "../../src/errors/millrace-error.js";
import { addressOf } from "./address.js";
import { Database, dialectOf } from "./database.js";
import { JDBC_OPTIONS, tableName } from "./options.js";
import { createTableSql, TableWriter } from "./table-writer.js";

export const jdbcBatchSink: BatchSink = {
  options: JDBC_OPTIONS,
  async write({ options, mode, schema, hold }) {
    const { dbtable, truncate, cascadeTruncate } = readOptions(JDBC_OPTIONS, options);
    const address = addressOf(options);
    const table = tableName("dbtable", dbtable, dialectOf(address).quote);
    const plan = await Database.use(address, async (database) => ({
      create: createTableSql(table, schema, [], options, database),
      columns: await database.columnsOf(table),
    }));
    if (plan.columns && mode === "ignore") return;
    if (plan.columns && mode === "errorifexists")
      throw new MillraceError(
        "TABLE_OR_VIEW_ALREADY_EXISTS",
        `${table} exists already in ${address.shown}. Choose another name, or the mode "overwrite" or "append".`,
      );
    const kept = mode === "append" || truncate ? plan.columns : undefined;
    const keptWriter = kept && new TableWriter(table, kept, schema, [], options);
    // The query may run for hours, which an idle connection would not survive.
    const output = await hold();

    await Database.use(address, async (database) => {
      const run = (sql: string): Promise<unknown> => database.run(`write to ${table}`, sql);
      // PostgreSQL takes all of this back after a failure. MySQL commits each change to the table itself, and with it the transaction.
      await run("START TRANSACTION");
      if (plan.columns && mode === "overwrite")
        await run(kept ? database.dialect.truncate(table, cascadeTruncate) : `DROP TABLE ${table}`);
      if (!kept) await run(plan.create);
      if (address.scheme !== "postgresql") await run("START TRANSACTION");
      const writer = keptWriter ?? new TableWriter(table, (await database.columnsOf(table)) ?? [], schema, [], options);
      await writer.write(output, database);
      await run("COMMIT");
    });
  },
};
