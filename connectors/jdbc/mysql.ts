import { isIP } from "node:net";
import type * as Mysql from "mysql2";
import { loadOptionalPeer } from "../../src/contracts/optional-peer.js";
import { unsupported } from "../../src/errors/millrace-error.js";
import { type DataType, isNumeric, MAX_DECIMAL_PRECISION, T } from "../../src/plan/data-type.js";
import type { Value } from "../../src/plan/value.js";
import { type Address, tlsOptionsOf } from "./address.js";
import type { Parameter } from "./dialect.js";
import { type Answer, type Column, type Dialect, decimalType, type Link, type TableFacts } from "./dialect.js";
import { valueText } from "./value-text.js";

const UNSIGNED = 32;
const ENUM_OR_SET = 256 | 2048;
const BINARY_CHARSET = 63;
/** The number of decimals of a DOUBLE that is not rounded when it is printed. */
const FREE_DECIMALS = 31;
/** InnoDB's 3,072 bytes for an index, in characters of four bytes. */
const MOST_KEY_CHARACTERS = 768;

/** Each type's when signed, and when not. */
const INTEGERS: Readonly<Record<string, readonly [DataType, DataType]>> = {
  TINY: [T.tinyint, T.smallint],
  SHORT: [T.smallint, T.int],
  INT24: [T.int, T.int],
  LONG: [T.int, T.bigint],
  LONGLONG: [T.bigint, T.decimal(20, 0)],
};

const TYPE_NAMES: Readonly<Record<string, string>> = {
  boolean: "BIT(1)",
  tinyint: "TINYINT",
  smallint: "SMALLINT",
  int: "INTEGER",
  bigint: "BIGINT",
  float: "FLOAT",
  double: "DOUBLE PRECISION",
  string: "LONGTEXT",
  binary: "BLOB",
  date: "DATE",
  timestamp: "TIMESTAMP(6)",
  timestamp_ntz: "DATETIME(6)",
};

const ESCAPES: Readonly<Record<string, string>> = { "\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r", "\0": "\\0" };

function quote(name: string): string {
  return `\`${name.replaceAll("`", "``")}\``;
}

function columnOf(field: Mysql.FieldPacket, typeName: string, properties: Address["properties"]): Column {
  const { name, decimals, columnLength: length = 0 } = field;
  const flags = field.flags as number;
  const sql = quote(name);
  const unsigned = (flags & UNSIGNED) !== 0;
  if (typeName === "TINY" && length === 1 && !unsigned && properties.tinyInt1isBit)
    return { name, type: T.boolean, select: `${sql} <> 0` };
  if (Object.hasOwn(INTEGERS, typeName)) return { name, type: INTEGERS[typeName][Number(unsigned)], compares: "order" };
  const dated = (type: DataType, years?: Column["years"]): Column =>
    properties.zeroDateTimeBehavior === "EXCEPTION"
      ? { name, type, compares: "order", years }
      : { name, type, select: `IF(CAST(${sql} AS CHAR) LIKE '0000-00-00%', NULL, ${sql})` };
  switch (typeName) {
    case "FLOAT":
      // It is printed with six digits, and compared with all that it has.
      return { name, type: unsigned ? T.double : T.float };
    case "DOUBLE":
      return { name, type: T.double, compares: decimals >= FREE_DECIMALS ? "order" : undefined };
    case "NEWDECIMAL": {
      const precision = Math.max(length - Number(decimals > 0) - Number(!unsigned), decimals, 1);
      const compares = precision <= MAX_DECIMAL_PRECISION ? "order" : undefined;
      return { name, type: decimalType(precision, decimals), compares };
    }
    case "BIT":
      return length === 1
        ? { name, type: T.boolean, select: `${sql} + 0`, compares: "order" }
        : { name, type: T.binary };
    case "DATE":
      return dated(T.date);
    case "DATETIME":
      return dated(T.timestampNtz);
    case "TIMESTAMP":
      return dated(T.timestamp, [1971, 2037]);
    case "TIME":
      return { name, type: T.timestampNtz, select: `CONCAT('1970-01-01 ', ${sql})` };
    case "YEAR":
      return properties.yearIsDateType
        ? { name, type: T.date, select: `CONCAT(${sql}, '-01-01')` }
        : { name, type: T.smallint };
    case "JSON":
    case "NULL":
      return { name, type: T.string };
  }
  if (field.characterSet === BINARY_CHARSET) return { name, type: T.binary };
  // MariaDB's UUID and INET6 are sent as a CHAR of their longest text, and are not padded.
  if ((flags & ENUM_OR_SET) !== 0 || field.extendedTypeName) return { name, type: T.string };
  if (typeName === "STRING") return { name, type: T.string, select: `RPAD(${sql}, ${length / 4}, ' ')` };
  return { name, type: T.string, compares: "equality" };
}

class MysqlLink implements Link {
  readonly #connection: Mysql.Connection;
  readonly #types: Readonly<Record<number, string>>;
  readonly #address: Address;
  /** The client tells a statement nothing when its connection is destroyed. */
  #abort: ((error: unknown) => void) | undefined;
  #isMariaDb = false;

  constructor(connection: Mysql.Connection, types: Readonly<Record<number, string>>, address: Address) {
    this.#connection = connection;
    this.#types = types;
    this.#address = address;
    connection.on("error", (error) => this.#abort?.(error));
  }

  async prepare(): Promise<void> {
    // Outside strict mode, a value that does not fit its column is cut with no error.
    await this.run("SET time_zone = '+00:00', sql_mode = CONCAT_WS(',', NULLIF(@@sql_mode, ''), 'STRICT_ALL_TABLES')");
    this.#isMariaDb = /MariaDB/i.test((await this.run("SELECT VERSION()")).rows[0][0] ?? "");
  }

  async run(sql: string, parameters?: readonly Parameter[]): Promise<Answer> {
    const connection = this.#connection.promise();
    const [result] = await this.#abortable(
      parameters ? connection.execute(sql, [...parameters]) : connection.query({ sql, typeCast: false }),
    );
    if (!Array.isArray(result)) return { rows: [], count: result.affectedRows };
    const rows = (result as unknown[][]).map((row) => row.map((cell) => (cell === null ? null : String(cell))));
    return { rows, count: rows.length };
  }

  async columns(query: string): Promise<Column[]> {
    const [, fields] = await this.#abortable(this.#connection.promise().query(`${query} LIMIT 0`));
    return fields.map((field) => columnOf(field, this.#types[field.columnType as number], this.#address.properties));
  }

  copy(sql: string, types: readonly DataType[], take: (line: Buffer) => void): Promise<void> {
    const cellText = (cell: Buffer | null, index: number): string => {
      if (cell === null) return "\\N";
      if (types[index].kind === "binary") return `\\\\x${cell.toString("hex")}`;
      return cell.toString().replace(/[\\\t\n\r\0]/g, (character) => ESCAPES[character]);
    };
    const copied = new Promise<void>((resolve, reject) => {
      const query = this.#connection.query({ sql, typeCast: false });
      query.on("error", reject).on("end", resolve);
      query.on("result", (row: unknown) => {
        try {
          take(Buffer.from(`${(row as (Buffer | null)[]).map(cellText).join("\t")}\n`));
        } catch (error) {
          reject(error);
        }
      });
    });
    return this.#abortable(copied);
  }

  async tableFacts(table: string): Promise<TableFacts> {
    const indexes = new Map<string | null, string[]>();
    for (const [, repeats, index, , column] of (await this.run(`SHOW INDEX FROM ${table}`)).rows)
      if (repeats === "0") indexes.set(index, [...(indexes.get(index) ?? []), column ?? ""]);
    const columns = (await this.run(`SHOW FULL COLUMNS FROM ${table}`)).rows;
    const [[, definition]] = (await this.run(`SHOW CREATE TABLE ${table}`)).rows;
    return {
      uniqueKeys: [...indexes.values()],
      primaryKey: indexes.get("PRIMARY"),
      looseColumns: columns.flatMap(([name, , collation]) => (collation?.endsWith("_ci") ? (name as string) : [])),
      transactional: !/^\) ENGINE=(MyISAM|Aria|MEMORY|CSV|ARCHIVE)\b/im.test(definition ?? ""),
    };
  }

  literal(value: Value, type: DataType): string | undefined {
    const text = valueText(value, type);
    if (type.kind === "double") return Number.isFinite(value) ? (value as number).toExponential() : undefined;
    if (isNumeric(type) || type.kind === "boolean") return text;
    if (type.kind !== "string") return `'${text}'`;
    // Hexadecimal means the same in every SQL mode. Beyond ASCII, the column's own character set may lack the text.
    return `_utf8mb4 X'${Buffer.from(text).toString("hex")}'${/[^ -~]/.test(text) ? " COLLATE utf8mb4_bin" : ""}`;
  }

  typeName(type: DataType, keys?: number): string | undefined {
    if (type.kind === "decimal") return `DECIMAL(${type.precision},${type.scale})`;
    if (keys === undefined || (type.kind !== "string" && type.kind !== "binary")) return TYPE_NAMES[type.kind];
    // The default collation would make one key of "a", "A" and "a ".
    const length = Math.floor(MOST_KEY_CHARACTERS / keys);
    const collation = this.#isMariaDb ? "utf8mb4_nopad_bin" : "utf8mb4_0900_bin";
    return type.kind === "binary"
      ? `VARBINARY(${length})`
      : `VARCHAR(${length}) CHARACTER SET utf8mb4 COLLATE ${collation}`;
  }

  close(): void {
    if (this.#abort) this.#connection.destroy();
    else this.#connection.end(() => {});
    this.#abort?.(Object.assign(new Error("The connection was closed"), { fatal: true }));
  }

  #abortable<R>(work: Promise<R>): Promise<R> {
    return new Promise<R>((resolve, reject) => {
      this.#abort = reject;
      work.then(resolve, reject);
    }).finally(() => {
      this.#abort = undefined;
    });
  }
}

async function connect(address: Address): Promise<Link> {
  const { default: driver } = await loadOptionalPeer("MySQL or MariaDB", ["mysql2"], () => import("mysql2"));
  const { host, port, database, properties } = address;
  const verifyIdentity = address.tls === "verify-full";
  // The client checks a certificate against a name, and never against an address.
  if (verifyIdentity && isIP(host))
    throw unsupported(
      "verifying the identity of a MySQL server by its IP address",
      "Give its name, or use sslMode=VERIFY_CA.",
    );
  const tls = await tlsOptionsOf(address);
  const attempt = async (secure: boolean): Promise<Link> => {
    const connection = driver.createConnection({
      host,
      port,
      database,
      user: properties.user,
      password: properties.password,
      connectTimeout: properties.connectTimeout ?? 10_000,
      charset: "utf8mb4",
      rowsAsArray: true,
      maxPreparedStatements: 16,
      ssl: secure ? { ...(tls as Mysql.SslOptions), verifyIdentity } : undefined,
    });
    const link = new MysqlLink(connection, Reflect.get(driver, "Types"), address);
    try {
      await link.prepare();
      return link;
    } catch (error) {
      connection.destroy();
      const lacksTls = (error as Mysql.QueryError).code === "HANDSHAKE_NO_SSL_SUPPORT";
      if (secure && lacksTls && address.tls === "prefer") return attempt(false);
      throw error;
    }
  };
  return attempt(tls !== undefined);
}

export const mysql: Dialect = {
  quote,
  connect,
  faultOf(error) {
    const { code, fatal, sqlState } = error as Mysql.QueryError;
    if (code === "ER_NO_SUCH_TABLE") return "noTable";
    return fatal || sqlState === undefined || /^(08|70100)/.test(sqlState) ? "connection" : undefined;
  },
  placeholder: () => "?",
  onConflict: (keys, others) =>
    `ON DUPLICATE KEY UPDATE ${(others.length > 0 ? others : keys).map((name) => `${name} = VALUES(${name})`).join(", ")}`,
  truncate: (table) => `TRUNCATE TABLE ${table}`,
};
