import type { BatchScan, BatchScanRequest, BatchScanTools, BatchSource } from "../../src/contracts/batch-connector.js";
import { readOptions } from "../../src/contracts/options.js";
import { MillraceError, unsupported } from "../../src/errors/millrace-error.js";
import { suggest } from "../../src/errors/suggest.js";
import { asNullable, type DataType, type Field, field, sameType, T } from "../../src/plan/data-type.js";
import type { RawOptions } from "../../src/plan/relation.js";
import { sameName } from "../../src/plan/settings.js";
import { addressOf } from "./address.js";
import { copiedValue, copyRows } from "./copied-rows.js";
import { Database, dialectOf } from "./database.js";
import type { Column } from "./dialect.js";
import { JDBC_OPTIONS, tableName } from "./options.js";
import { filterSql } from "./push-down.js";

interface Origin {
  /** For messages. A query's text may hold anything, so it is left out. */
  readonly name: string;
  select(list: string): string;
}

/** `query`, `prepareQuery` and a `dbtable` in parentheses are the user's own SQL, as in Spark. */
function originOf(options: RawOptions): Origin {
  const { dbtable, query, prepareQuery } = readOptions(JDBC_OPTIONS, options);
  if ((dbtable === undefined) === (query === undefined)) {
    const code = query === undefined ? "MISSING_OPTION" : "INVALID_OPTION_VALUE";
    throw new MillraceError(code, "A jdbc read needs just one of the options `dbtable` and `query`.");
  }
  const subquery =
    query === undefined ? /^\s*\(.*/s.exec(dbtable as string)?.[0] : `(${query.replace(/(?<![\s;])[\s;]+$/, "")}\n) q`;
  const from = subquery ?? tableName("dbtable", dbtable, dialectOf(addressOf(options)).quote);
  return { name: subquery ? "the query" : from, select: (list) => `${prepareQuery} SELECT ${list} FROM ${from}\n` };
}

/** Connects, and finds the columns that are there now. */
function reading<R>(
  options: RawOptions,
  signal: AbortSignal,
  work: (database: Database, origin: Origin, columns: readonly Column[]) => Promise<R>,
): Promise<R> {
  const address = addressOf(options);
  const origin = originOf(options);
  const { sessionInitStatement } = readOptions(JDBC_OPTIONS, options);
  const read = async (database: Database): Promise<R> => {
    if (sessionInitStatement) await database.run("run `sessionInitStatement`", sessionInitStatement);
    await database.run(`read ${origin.name}`, "START TRANSACTION READ ONLY");
    return work(
      database,
      origin,
      await database.attempt(`read ${origin.name}`, (link) => link.columns(origin.select("*"))),
    );
  };
  return Database.use(address, read, signal);
}

function wallClockAsInstant(type: DataType): DataType {
  if (type.kind === "array") return T.array(wallClockAsInstant(type.element));
  return type.kind === "timestamp_ntz" ? T.timestamp : type;
}

/** PostgreSQL's array types have no fixed dimensions, so as in Spark the first value decides. */
async function withDimensions(column: Column, origin: Origin, database: Database): Promise<DataType> {
  if (column.type.kind !== "array") return column.type;
  const dimensions = `array_ndims(${database.dialect.quote(column.name)})`;
  const { rows } = await database.run(
    `read ${origin.name}`,
    `${origin.select(dimensions)} WHERE ${dimensions} > 0 LIMIT 1`,
  );
  let type: DataType = column.type;
  for (let depth = Number(rows[0]?.[0] ?? 1); depth > 1; depth--) type = T.array(type);
  return type;
}

/** The column's own type, with as many dimensions as it is declared with. */
function shapedLike(own: DataType, declared: DataType): DataType {
  const isDeeper = own.kind === "array" && declared.kind === "array" && declared.element.kind === "array";
  return isDeeper ? T.array(shapedLike(own, declared.element)) : own;
}

function scan(
  { options, schema, columns: used, filters, limit }: BatchScanRequest,
  tools: BatchScanTools,
): Promise<BatchScan> {
  const { pushDownPredicate, pushDownLimit } = readOptions(JDBC_OPTIONS, options);
  return reading(options, tools.signal, async (database, origin, found) => {
    const { quote } = database.dialect;
    const columns = schema.map(({ name }) => {
      const column = found.find((candidate) => candidate.name === name);
      if (column) return column;
      const message = `${origin.name} in ${database.address.shown} no longer has \`${name}\`. Read it again to get its new columns.`;
      throw new MillraceError("COLUMN_NOT_DEFINED_IN_TABLE", message);
    });
    const literal = database.link.literal.bind(database.link);
    const context = { schema, columns, quote, literal, timeZone: tools.settings.timeZone };
    const conditions = pushDownPredicate ? filters.flatMap((filter) => filterSql(filter, context) ?? []) : [];
    const fetched = used.map((index) => columns[index]);
    const query = [
      origin.select(["1", ...fetched.map(({ name, select }) => select ?? quote(name))].join(", ")),
      conditions.length > 0 ? `WHERE ${conditions.join(" AND ")}` : "",
      pushDownLimit && limit !== undefined ? `LIMIT ${limit}` : "",
    ].join(" ");
    const types = [T.int, ...fetched.map(({ type }) => type)];
    const { from, digest } = await copyRows(types.length, tools, (take) =>
      database.attempt(`read ${origin.name}`, (link) => link.copy(query, types, take)),
    );
    const list = schema.map(({ name, type }, index) => {
      if (!used.includes(index)) return tools.literal(null, type);
      const own = shapedLike(columns[index].type, type);
      const value = copiedValue(`t${used.indexOf(index) + 1}`, own, `\`${name}\` of ${origin.name}`, tools);
      return sameType(own, type) ? value : tools.cast(value, own, type, "ansi");
    });
    return { sql: `SELECT ${list.join(", ") || "NULL"} FROM ${from}`, version: digest };
  });
}

export const jdbcSource: BatchSource = {
  options: JDBC_OPTIONS,
  describe: (options) => `${originOf(options).name} in ${addressOf(options).shown}`,
  refreshMillis: (options) => readOptions(JDBC_OPTIONS, options).refreshInterval,
  scan,
  async schema({ options, schema }, tools) {
    if (schema) throw unsupported("a schema with the jdbc format", "Give other types in the option `customSchema`.");
    const { customSchema, preferTimestampNTZ } = readOptions(JDBC_OPTIONS, options);
    const custom = customSchema ? tools.parseSchema(customSchema) : [];
    return reading(options, tools.signal, async (database, origin, columns) => {
      const names = columns.map(({ name }) => name);
      const repeated = names.find((name, index) => names.indexOf(name) < index);
      if (repeated !== undefined)
        throw new MillraceError("COLUMN_ALREADY_EXISTS", `The query has \`${repeated}\` twice. Give one an alias.`);
      const unknown = custom.find(({ name }) => !names.some((other) => sameName(name, other, tools.settings)));
      if (unknown) {
        const message = `\`customSchema\` has \`${unknown.name}\`, and ${origin.name} does not.${suggest(unknown.name, names)}`;
        throw new MillraceError("INVALID_OPTION_VALUE", message);
      }
      const fields: Field[] = [];
      for (const column of columns) {
        const own = await withDimensions(column, origin, database);
        const given = custom.find(({ name }) => sameName(name, column.name, tools.settings))?.type;
        fields.push(field(column.name, asNullable(given ?? (preferTimestampNTZ ? own : wallClockAsInstant(own)))));
      }
      return fields;
    });
  },
};
