import type { HeldOutput } from "../../src/contracts/batch-connector.js";
import { readOptions } from "../../src/contracts/options.js";
import { MillraceError } from "../../src/errors/millrace-error.js";
import { suggest } from "../../src/errors/suggest.js";
import { type DataType, type Field, T, typeSql } from "../../src/plan/data-type.js";
import { type Expression, column as named } from "../../src/plan/expression.js";
import type { RawOptions, Relation } from "../../src/plan/relation.js";
import type { Database } from "./database.js";
import type { Column, Parameter } from "./dialect.js";
import { JDBC_OPTIONS } from "./options.js";
import { parameterOf } from "./value-text.js";

/** Both protocols count a statement's parameters in 16 bits. */
const MOST_PARAMETERS = 65_535;
/** Stays well under MySQL's `max_allowed_packet`. */
const MOST_STATEMENT_CHARACTERS = 2 ** 20;

type Row = readonly Parameter[];

/** The name among `names` that is spelt the same, or else the same but for letter case. */
export function matchName(name: string, names: readonly string[]): string | undefined {
  return names.includes(name) ? name : names.find((other) => other.toLowerCase() === name.toLowerCase());
}

/** `createTableColumnTypes`, by the schema's names. A type can be only words and numbers. */
function givenTypes(text: string, schema: readonly Field[], database: Database): Map<string, string> {
  const entry = /\s*(?:`((?:[^`]|``)+)`|(\w+))\s+(\w+(?: \w+)*(?: ?\(\d+(?:, ?\d+)?\))?)\s*(?:,|$)/gy;
  const entries = [...text.matchAll(entry)];
  const invalid = (fault: string): MillraceError =>
    new MillraceError("INVALID_OPTION_VALUE", `\`createTableColumnTypes\` ${fault}`);
  if (entries.map(([all]) => all).join("") !== text)
    throw invalid('must be a list such as "name VARCHAR(64), n BIGINT".');
  const names = schema.map(({ name }) => name);
  return new Map(
    entries.map(([, quoted, plain, type]) => {
      const given = quoted?.replaceAll("``", "`") ?? plain;
      const name = matchName(given, names);
      if (name === undefined) throw invalid(`has \`${given}\`, and the rows do not.${suggest(given, names)}`);
      const sparkType = [T.string, T.double, T.binary, T.timestampNtz].find(({ kind }) => kind === type.toLowerCase());
      return [name, (sparkType && database.link.typeName(sparkType)) ?? type];
    }),
  );
}

/** Refuses a schema that the database cannot hold. With `keys`, the table gets a unique index on those columns. */
export function createTableSql(
  table: string,
  schema: readonly Field[],
  keys: readonly string[],
  options: RawOptions,
  database: Database,
): string {
  const { createTableColumnTypes = "", createTableOptions } = readOptions(JDBC_OPTIONS, options);
  const { quote } = database.dialect;
  const given = givenTypes(createTableColumnTypes, schema, database);
  const parts = schema.map(({ name, type, nullable }, index) => {
    if (schema.findIndex((other) => other.name.toLowerCase() === name.toLowerCase()) < index)
      throw new MillraceError("COLUMN_ALREADY_EXISTS", `The rows have \`${name}\` twice. Rename one.`);
    const typeName = database.link.typeName(type, keys.includes(name) ? keys.length : undefined);
    if (typeName) return `${quote(name)} ${given.get(name) ?? typeName} ${nullable ? "NULL" : "NOT NULL"}`;
    const message = `${database.address.shown} cannot hold \`${name}\`, which is ${typeSql(type)}. Select its parts, or turn it into text with to_json or a cast.`;
    throw new MillraceError("UNSUPPORTED_DATA_TYPE_FOR_DATASOURCE", message);
  });
  // A group's key may be null, which a primary key cannot hold.
  const index = schema.some(({ name, nullable }) => nullable && keys.includes(name)) ? "UNIQUE" : "PRIMARY KEY";
  if (keys.length > 0) parts.push(`${index} (${keys.map(quote).join(", ")})`);
  return `CREATE TABLE ${table} (${parts.join(", ")}) ${createTableOptions}`;
}

/** A time goes from the session's zone to the kind that its column holds, since the connection's zone is UTC. */
function sentType(type: DataType, column: DataType): DataType {
  if (type.kind === "array") return T.array(sentType(type.element, column.kind === "array" ? column.element : column));
  const isTime = type.kind === "timestamp" || type.kind === "timestamp_ntz" || type.kind === "date";
  if (isTime && column.kind === "timestamp") return column;
  return type.kind === "timestamp" ? T.timestampNtz : type;
}

/** Inserts rows into a table that exists, inside the caller's transaction. With keys, each replaces the row with its key. */
export class TableWriter {
  readonly #table: string;
  readonly #names: readonly string[];
  readonly #types: readonly DataType[];
  /** Positions. */
  readonly #keys: readonly number[];
  readonly #mostRows: number;

  constructor(
    table: string,
    columns: readonly Column[],
    schema: readonly Field[],
    keys: readonly string[],
    options: RawOptions,
  ) {
    const names = columns.map(({ name }) => name);
    this.#table = table;
    this.#names = schema.map(({ name }) => {
      const found = matchName(name, names);
      if (found !== undefined) return found;
      const message = `${table} has no column \`${name}\`.${suggest(name, names)} It has: ${names.join(", ")}.`;
      throw new MillraceError("COLUMN_NOT_DEFINED_IN_TABLE", message);
    });
    this.#types = schema.map(({ type }, index) => sentType(type, columns[names.indexOf(this.#names[index])].type));
    this.#keys = keys.map((key) => schema.findIndex(({ name }) => name === key));
    this.#mostRows = Math.min(
      readOptions(JDBC_OPTIONS, options).batchsize,
      Math.floor(MOST_PARAMETERS / schema.length),
    );
  }

  async write({ rows: held, pages }: HeldOutput, database: Database): Promise<void> {
    const types = this.#types;
    const input: Relation = { kind: "toDF", input: held, names: types.map((_, index) => `c${index}`) };
    const columns = types.map((type, index): Expression => ({ kind: "cast", child: named(`c${index}`), type }));
    let waiting: Row[] = [];
    let size = 0;
    for await (const page of pages({ kind: "project", input, columns })) {
      for (const values of page.rows) {
        const row = values.map((value, index) => parameterOf(value, types[index]));
        for (const cell of row) size += typeof cell === "number" ? 1 : (cell?.length ?? 0);
        if (waiting.push(row) < this.#mostRows && size < MOST_STATEMENT_CHARACTERS) continue;
        await this.#send(waiting, database);
        [waiting, size] = [[], 0];
      }
    }
    await this.#send(waiting, database);
  }

  async #send(rows: readonly Row[], database: Database): Promise<void> {
    if (this.#keys.length === 0) return this.#insert(rows, database);
    // One statement cannot change a row twice, so of two with one key the later is kept.
    const latest = [...new Map(rows.map((row) => [JSON.stringify(this.#keys.map((key) => row[key])), row])).values()];
    const fresh: Row[] = [];
    for (const row of latest)
      if (this.#keys.every((key) => row[key] !== null) || !(await this.#update(row, database))) fresh.push(row);
    await this.#insert(fresh, database);
  }

  async #insert(rows: readonly Row[], database: Database): Promise<void> {
    if (rows.length === 0) return;
    const { quote, placeholder, onConflict } = database.dialect;
    const names = this.#names.map(quote);
    const marks = (_: Row, at: number): string =>
      `(${this.#types.map((type, index) => placeholder(at * names.length + index + 1, type)).join(",")})`;
    const keys = this.#keys.map((key) => names[key]);
    const others = names.filter((name) => !keys.includes(name));
    const sql = `INSERT INTO ${this.#table} (${names.join(", ")}) VALUES ${rows.map(marks).join(",")}`;
    await database.run(
      `write to ${this.#table}`,
      keys.length > 0 ? `${sql} ${onConflict(keys, others)}` : sql,
      rows.flat(),
    );
  }

  /** For a key with a null in it, which a unique index never finds. Tells whether there was such a row. */
  async #update(row: Row, database: Database): Promise<boolean> {
    const { quote, placeholder } = database.dialect;
    const parameters: Parameter[] = [];
    const equals = (index: number): string =>
      `${quote(this.#names[index])} = ${placeholder(parameters.push(row[index]), this.#types[index])}`;
    const changes = this.#names.map((_, index) => equals(index));
    const tests = this.#keys.map((key) => (row[key] === null ? `${quote(this.#names[key])} IS NULL` : equals(key)));
    const sql = `UPDATE ${this.#table} SET ${changes.join(", ")} WHERE ${tests.join(" AND ")}`;
    return (await database.run(`write to ${this.#table}`, sql, parameters)).count > 0;
  }
}
