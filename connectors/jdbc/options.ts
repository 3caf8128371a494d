import { durationOption } from "../../src/contracts/duration.js";
import { type Declarations, option } from "../../src/contracts/options.js";
import { withoutEffect } from "../../src/contracts/tuning-options.js";
import { MillraceError } from "../../src/errors/millrace-error.js";

/** The drivers' properties, which may stand in the URL or among the options. */
export const CONNECTION_OPTIONS = {
  user: option.text("The account's name.", undefined),
  password: option.text("The account's password.", undefined),
  sslmode: option.text(
    "`disable`, `prefer` (the default), `require`, `verify-ca` or `verify-full`, or MySQL's spellings.",
    undefined,
  ),
  ssl: option.flag("With no `sslmode`, true means `verify-full`.", undefined),
  useSSL: option.flag(
    "With no `sslmode`, false means `disable`. In a MariaDB URL, true means `verify-full`.",
    undefined,
  ),
  requireSSL: option.flag("With no `sslmode`, true means `require`.", false),
  verifyServerCertificate: option.flag("With no `sslmode`, true means `verify-ca`.", false),
  sslrootcert: option.text("A PEM file of the certificates to trust.", undefined, ["serverSslCert"]),
  sslcert: option.text("A PEM file of the client's certificate.", undefined),
  sslkey: option.text("A PEM file of the client's key.", undefined),
  connectTimeout: option.integer(
    "How long to wait for a connection: seconds for PostgreSQL, milliseconds for MySQL.",
    undefined,
    0,
  ),
  currentSchema: option.text("PostgreSQL's search path.", undefined),
  ApplicationName: option.text("The name by which PostgreSQL lists the connection.", "millrace"),
  tinyInt1isBit: option.flag("Whether MySQL's TINYINT(1) is a BOOLEAN.", true),
  yearIsDateType: option.flag("Whether MySQL's YEAR is a DATE.", true),
  zeroDateTimeBehavior: option.choice(
    "What MySQL's date 0000-00-00 does.",
    ["EXCEPTION", "CONVERT_TO_NULL", "convertToNull"],
    "EXCEPTION",
  ),
  ...withoutEffect("stringtype", "reWriteBatchedInserts", "rewriteBatchedStatements", "tcpKeepAlive", "useUnicode"),
  ...withoutEffect("characterEncoding", "allowPublicKeyRetrieval", "permitMysqlScheme", "useCursorFetch"),
  ...withoutEffect("serverTimezone", "connectionTimeZone", "forceConnectionTimeZoneToSession", "autoReconnect"),
} satisfies Declarations;

/** As in Spark, reads and writes take each other's options, so that one set of them serves both. */
export const JDBC_OPTIONS = {
  ...CONNECTION_OPTIONS,
  url: option.text("The database, as in `jdbc:postgresql://host/name`. Required.", undefined),
  dbtable: option.text('A name such as `sales."Order Lines"` or, for a read, `(SELECT …) alias`.', undefined),
  query: option.text("A query whose rows are read.", undefined),
  prepareQuery: option.text("Text that goes before each query, such as a WITH clause.", ""),
  sessionInitStatement: option.text("A statement that runs before a read.", undefined),
  queryTimeout: option.integer("The seconds that a statement may take. Zero is no limit.", 0, 0, 2_000_000),
  customSchema: option.text("Other types for some of the columns that are read, as in `id decimal(38, 0)`.", undefined),
  preferTimestampNTZ: option.flag(
    "Whether a time stamp with no zone is read as TIMESTAMP_NTZ, not as a time in the session's zone.",
    false,
  ),
  pushDownPredicate: option.flag("Whether filters are sent to the database.", true),
  pushDownLimit: option.flag("Whether a limit is sent to the database.", true),
  refreshInterval: durationOption(
    "How long a stream keeps these rows as its static side. By default each batch reads them.",
    0,
  ),
  batchsize: option.integer("The most rows in one INSERT.", 1000),
  truncate: option.flag("Whether an overwrite empties the table, in place of making it anew.", false),
  cascadeTruncate: option.flag("Whether PostgreSQL also empties the tables that refer to it.", false),
  createTableOptions: option.text("Text that ends CREATE TABLE.", ""),
  createTableColumnTypes: option.text("Other types for some columns of a new table.", undefined),
  ...withoutEffect("driver", "fetchsize", "isolationLevel", "numPartitions", "partitionColumn", "lowerBound"),
  ...withoutEffect("upperBound", "pushDownAggregate", "pushDownOffset", "pushDownTableSample", "pushDownJoin"),
} satisfies Declarations;

export const JDBC_STREAM_OPTIONS = {
  ...JDBC_OPTIONS,
  keyColumns: option.text("The columns, with commas between them, by which rows replace earlier ones.", undefined),
  commitTable: option.text("The table that has the last batch of each query.", "millrace_commits"),
} satisfies Declarations;

const PART = String.raw`(?:[\p{L}\p{N}_$]+|"(?:[^"\0]|"")+"|\`(?:[^\`\0]|\`\`)+\`)`.replaceAll("\\`", "`");
const NAME = new RegExp(`^${PART}(?:\\.${PART}){0,2}$`, "u");

/** A table's name as the database reads it, in quotes of `quote` where it has any. Nothing else can pass as one. */
export function tableName(key: string, given: string | undefined, quote: (name: string) => string): string {
  if (given === undefined) throw new MillraceError("MISSING_OPTION", `The jdbc format needs the option \`${key}\`.`);
  if (!NAME.test(given.trim())) {
    const message = `\`${key}\` is ${JSON.stringify(given)}, but it must be a table's name, such as sales.orders or ${quote("Order Lines")}.`;
    throw new MillraceError("INVALID_OPTION_VALUE", message);
  }
  return given
    .trim()
    .replace(new RegExp(PART, "gu"), (part) =>
      /^["`]/.test(part) ? quote(part.slice(1, -1).replaceAll(part[0] + part[0], part[0])) : part,
    );
}
