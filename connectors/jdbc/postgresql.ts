import type pg from "pg";
import { loadOptionalPeer } from "../../src/contracts/optional-peer.js";
import { messageOf } from "../../src/errors/millrace-error.js";
import { type DataType, isFloating, isNumeric, MAX_DECIMAL_PRECISION, T } from "../../src/plan/data-type.js";
import type { Value } from "../../src/plan/value.js";
import { type Address, tlsOptionsOf } from "./address.js";
import type { Parameter } from "./dialect.js";
import { type Answer, type Column, type Dialect, decimalType, type Link, type TableFacts } from "./dialect.js";
import { valueText } from "./value-text.js";

const ORDERED: Readonly<Record<string, DataType>> = {
  bool: T.boolean,
  int2: T.smallint,
  int4: T.int,
  int8: T.bigint,
  float4: T.float,
  float8: T.double,
  date: T.date,
  timestamp: T.timestampNtz,
  timestamptz: T.timestamp,
};

const TYPE_NAMES: Readonly<Record<string, string>> = {
  boolean: "BOOLEAN",
  tinyint: "SMALLINT",
  smallint: "SMALLINT",
  int: "INTEGER",
  bigint: "BIGINT",
  float: "FLOAT4",
  double: "FLOAT8",
  string: "TEXT",
  binary: "BYTEA",
  date: "DATE",
  timestamp: "TIMESTAMPTZ",
  timestamp_ntz: "TIMESTAMP",
};

/** For each type, its name or its element's, whether it is an array, and whether it is an enum. */
const TYPES_QUERY = `SELECT t.oid, CASE WHEN coalesce(e.oid, t.oid) < 16384 THEN coalesce(e.typname, t.typname) END,
  e.oid IS NOT NULL, t.typtype = 'e'
  FROM pg_catalog.pg_type t LEFT JOIN pg_catalog.pg_type e ON e.typarray = t.oid WHERE t.oid = ANY($1::oid[])`;

const KEYS_QUERY = `SELECT i.indisprimary, json_agg(a.attname), json_agg(a.attname) FILTER (WHERE NOT c.collisdeterministic)
  FROM pg_catalog.pg_index i JOIN pg_catalog.pg_attribute a
    ON a.attrelid = i.indrelid AND a.attnum = ANY((i.indkey::int2[])[0:i.indnkeyatts - 1])
  LEFT JOIN pg_catalog.pg_collation c ON c.oid = a.attcollation
  WHERE i.indrelid = $1::regclass AND i.indisunique AND i.indisvalid AND i.indpred IS NULL AND i.indexprs IS NULL
  GROUP BY i.indexrelid, i.indisprimary ORDER BY 1 DESC`;

function quote(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

function scalarColumn(name: string, typeName: string, modifier: number, isEnum: boolean): Column {
  const sql = quote(name);
  if (Object.hasOwn(ORDERED, typeName)) return { name, type: ORDERED[typeName], compares: "order" };
  switch (isEnum ? "uuid" : typeName) {
    case "numeric": {
      if (modifier < 0) return { name, type: T.decimal(MAX_DECIMAL_PRECISION, 18) };
      // The scale is the low 11 bits, with a sign.
      const [digits, scale] = [(modifier - 4) >> 16, ((modifier - 4) << 21) >> 21];
      const precision = Math.max(digits - Math.min(scale, 0), scale);
      const compares = precision <= MAX_DECIMAL_PRECISION ? "order" : undefined;
      return { name, type: decimalType(precision, Math.max(scale, 0)), compares };
    }
    case "oid":
      return { name, type: T.decimal(20, 0) };
    case "text":
    case "varchar":
    case "bpchar":
      return { name, type: T.string, compares: "equality" };
    case "uuid":
      return { name, type: T.string, compares: "equality", operand: `${sql}::text` };
    case "bytea":
      return { name, type: T.binary };
    case "bit":
      return modifier === 1 ? { name, type: T.boolean } : { name, type: T.binary, select: `${sql}::text::bytea` };
    case "time":
    case "timetz":
      return { name, type: typeName === "time" ? T.timestampNtz : T.timestamp, select: `DATE '1970-01-01' + ${sql}` };
    default:
      return { name, type: T.string };
  }
}

/** An array comes as JSON, with each element as its text. */
function arrayColumn({ name, type, select }: Column, typeName: string): Column {
  // A cast would take the padding from a CHAR.
  const texts = typeName === "bpchar" ? quote(name) : `${quote(name)}::text[]`;
  return { name, type: T.array(select ? T.string : type), select: `to_json(${texts})` };
}

class PostgresLink implements Link {
  readonly #client: pg.Client;
  readonly #driver: typeof pg;
  #holdsUnicode = false;

  constructor(client: pg.Client, driver: typeof pg) {
    this.#client = client;
    this.#driver = driver;
  }

  async prepare({ properties: { currentSchema } }: Address): Promise<void> {
    const settings = {
      TimeZone: "UTC",
      DateStyle: "ISO",
      bytea_output: "hex",
      extra_float_digits: "3",
      client_encoding: "UTF8",
      ...(currentSchema === undefined ? {} : { search_path: currentSchema }),
    };
    const calls = Object.keys(settings).map((name, index) => `set_config('${name}', $${index + 1}, false)`);
    const { rows } = await this.run(`SELECT current_setting('server_encoding'), ${calls}`, Object.values(settings));
    this.#holdsUnicode = rows[0][0] === "UTF8";
  }

  async run(text: string, parameters?: readonly Parameter[]): Promise<Answer> {
    const results = await this.#client.query({ text, values: parameters && [...parameters], rowMode: "array" });
    const { rows, rowCount } = [results].flat().at(-1) as pg.QueryArrayResult;
    return { rows, count: rowCount ?? 0 };
  }

  async columns(query: string): Promise<Column[]> {
    // A statement with a parameter cannot be several, so the user's query cannot end early and start another.
    const { fields } = await this.#client.query(`${query} LIMIT $1`, [0]);
    const { rows } = await this.run(TYPES_QUERY, [`{${fields.map(({ dataTypeID }) => dataTypeID)}}`]);
    return fields.map(({ name, dataTypeID, dataTypeModifier }) => {
      const [, typeName, isArray, isEnum] = rows.find(([oid]) => oid === String(dataTypeID)) ?? [];
      const column = scalarColumn(name, typeName ?? "", dataTypeModifier, isEnum === "t");
      return isArray === "t" ? arrayColumn(column, typeName ?? "") : column;
    });
  }

  copy(query: string, _types: readonly DataType[], take: (line: Buffer) => void): Promise<void> {
    return new Promise((resolve, reject) => {
      const copy = new this.#driver.Query(`COPY (${query}) TO STDOUT`);
      const handleCopyData = ({ chunk }: { readonly chunk: Buffer }): void => {
        try {
          take(chunk);
        } catch (error) {
          reject(error);
        }
      };
      this.#client
        .query(Object.assign(copy, { handleCopyData }))
        .on("error", reject)
        .on("end", () => resolve());
    });
  }

  async tableFacts(table: string): Promise<TableFacts> {
    const { rows } = await this.run(KEYS_QUERY, [table]);
    const uniqueKeys = rows.map(([, names]): string[] => JSON.parse(names as string));
    return {
      uniqueKeys,
      primaryKey: rows[0]?.[0] === "t" ? uniqueKeys[0] : undefined,
      looseColumns: rows.flatMap(([, , names]): string[] => JSON.parse(names ?? "[]")),
      transactional: true,
    };
  }

  literal(value: Value, type: DataType): string | undefined {
    const text = valueText(value, type);
    if (isNumeric(type) && !isFloating(type)) return text;
    if (text.includes("\0") || (!this.#holdsUnicode && /\P{ASCII}/u.test(text))) return undefined;
    return this.#client.escapeLiteral(text);
  }

  typeName(type: DataType): string | undefined {
    if (type.kind === "decimal") return `NUMERIC(${type.precision},${type.scale})`;
    if (type.kind !== "array") return TYPE_NAMES[type.kind];
    const element = this.typeName(type.element);
    return element && `${element}[]`;
  }

  close(): void {
    this.#client.end().catch(() => {});
  }
}

async function connect(address: Address): Promise<Link> {
  const { default: driver } = await loadOptionalPeer("PostgreSQL", ["pg"], () => import("pg"));
  const { host, port, database, properties } = address;
  const attempt = async (ssl: pg.ClientConfig["ssl"]): Promise<Link> => {
    const client = new driver.Client({
      host,
      port,
      database,
      ssl,
      user: properties.user,
      password: properties.password,
      application_name: properties.ApplicationName,
      connectionTimeoutMillis: (properties.connectTimeout ?? 10) * 1000,
      keepAlive: true,
      types: { getTypeParser: () => String },
    });
    // A connection that breaks while it is idle fails its next statement.
    client.on("error", () => {});
    const link = new PostgresLink(client, driver);
    try {
      await client.connect();
      await link.prepare(address);
      return link;
    } catch (error) {
      link.close();
      if (ssl && address.tls === "prefer" && /does not support SSL/.test(messageOf(error))) return attempt(false);
      throw error;
    }
  };
  return attempt((await tlsOptionsOf(address)) ?? false);
}

export const postgresql: Dialect = {
  quote,
  connect,
  faultOf(error) {
    const { code = "", severity } = error as pg.DatabaseError;
    if (code === "42P01") return "noTable";
    return severity === undefined || /^(08|57P)/.test(code) ? "connection" : undefined;
  },
  // A number keeps its type, so that the database rounds it for a narrower column. Text takes the column's.
  placeholder: (position, type) => `$${position}${isNumeric(type) ? `::${TYPE_NAMES[type.kind] ?? "NUMERIC"}` : ""}`,
  onConflict: (keys, others) =>
    `ON CONFLICT (${keys.join(", ")}) DO ${others.length > 0 ? `UPDATE SET ${others.map((name) => `${name} = EXCLUDED.${name}`).join(", ")}` : "NOTHING"}`,
  truncate: (table, cascade) => `TRUNCATE TABLE ${table}${cascade ? " CASCADE" : ""}`,
};
