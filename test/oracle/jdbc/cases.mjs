// Each read is a column's type and values for it. Each write is a Spark expression, saved as a new table's one column.

export const READS = {
  postgresql: [
    ["smallint", "-32768"],
    ["integer", "2147483647"],
    ["bigint", "-9223372036854775808"],
    ["oid", "4000000000"],
    ["real", "1.1", "'NaN'", "'-Infinity'", "1.2345678e-30"],
    ["double precision", "0.1", "'Infinity'", "1.7976931348623157e308"],
    ["numeric(10,2)", "-12345678.9"],
    ["numeric", "1.5", "0.1234567890123456785"],
    ["numeric", "1e25"],
    ["numeric(5,2)", "'NaN'"],
    ["numeric(50,20)", "1.23456789012345678901"],
    ["numeric(50,5)", "1.55555"],
    ["numeric(3,-2)", "12345"],
    ["numeric(2,4)", "0.0012"],
    ["money", "12.34", "-5"],
    ["boolean", "true", "false"],
    ["bit(1)", "B'1'", "B'0'"],
    ["bit(4)", "B'1010'"],
    ["varbit", "B'101'"],
    ["text", "''", "E'a\\tb\\nc\\rd\\\\n \\\\N \\b\\f\\013'", "'\\N'", `'"é😀,'`],
    ["varchar(5)", "'ab '"],
    ["char(4)", "'ab'"],
    ["name", "'n'"],
    ["bytea", "'\\x00ff5c'", "''"],
    ["date", "'2024-02-29'", "'1000-01-01'", "'0044-03-15 BC'", "'12345-01-01'"],
    ["timestamp", "'2024-03-10 02:30:00.123456'", "'1969-12-31 23:59:59.5'", "'infinity'", "'-infinity'"],
    ["timestamptz", "'2024-01-01 10:00:00.000001+02'", "'infinity'", "'-infinity'"],
    ["time", "'12:34:56.789'"],
    ["timetz", "'12:34:56+02'"],
    ["interval", "'1 year 2 days 03:04:05'"],
    ["uuid", "'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'"],
    ["json", `'{"a":  1}'`],
    ["jsonb", `'{"a":  1}'`],
    ["inet", "'10.0.0.1'"],
    ["point", "'(1,2)'"],
    ["int4range", "'[1,5)'"],
    ["mood", "'glad'"],
    ["pair", "ROW(1, 'x y')", "ROW(NULL, NULL)"],
    ["integer[]", "'{1,NULL,3}'", "'{}'"],
    ["integer[][]", "'{{1,2},{3,4}}'"],
    ["text[]", `ARRAY['a,b', NULL, 'NULL', E'"\\\\\\n']`],
    ["char(3)[]", "ARRAY['a']"],
    ["boolean[]", "'{t,f}'"],
    ["double precision[]", "'{0.1,NaN}'"],
    ["numeric(5,2)[]", "'{1.5}'"],
    ["bytea[]", "ARRAY['\\x00ff'::bytea]"],
    ["date[]", "'{2024-01-01}'"],
    ["timestamp[]", "ARRAY['2024-01-01 10:00:00'::timestamp]"],
    ["timestamptz[]", "ARRAY['2024-01-01 10:00:00+02'::timestamptz]"],
    ["uuid[]", "'{a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11}'"],
  ],
  mysql: [
    ["tinyint", "-128"],
    ["tinyint(1)", "1", "0", "5"],
    ["tinyint unsigned", "255"],
    ["smallint", "-32768"],
    ["smallint unsigned", "65535"],
    ["mediumint", "-8388608"],
    ["mediumint unsigned", "16777215"],
    ["int", "-2147483648"],
    ["int unsigned", "4294967295"],
    ["int(5) zerofill", "42"],
    ["bigint", "-9223372036854775808"],
    ["bigint unsigned", "18446744073709551615"],
    ["float", "1.1", "1.2345678"],
    ["float unsigned", "1.5"],
    ["double", "0.1", "1.7976931348623157e308"],
    ["decimal(10,2)", "-12345678.9"],
    ["decimal(10,0) unsigned", "5"],
    ["decimal(50,20)", "1.23456789012345678901"],
    ["bit(1)", "1", "0"],
    ["bit(12)", "b'101000000001'"],
    ["char(4)", "'ab'"],
    ["varchar(20)", "''", "'a\\tb\\nc\\rd\\\\n \\\\N \\0'", `'"é😀,'`],
    ["varchar(5) character set latin1", "'é'"],
    ["varchar(5) collate utf8mb4_bin", "'é'"],
    ["text", "'t'"],
    ["longtext", "'t'"],
    ["binary(3)", "x'00ff'"],
    ["varbinary(5)", "x'00ff5c'", "''"],
    ["blob", "x'ff'"],
    ["enum('a','b')", "'b'"],
    ["set('a','b')", "'a,b'"],
    ["json", `'{"a":  1}'`],
    ["date", "'2024-02-29'", "'1000-01-01'"],
    ["date", "'0000-00-00'"],
    ["datetime(6)", "'2024-03-10 02:30:00.123456'"],
    ["timestamp(6) null", "'2024-01-01 10:00:00.000001'"],
    ["time(3)", "'12:34:56.789'"],
    ["year", "2024"],
  ],
};

export const SET_UP = {
  postgresql: "CREATE TYPE mood AS ENUM ('glad', 'sad'); CREATE TYPE pair AS (a int, b text);",
  mysql: "",
};

export const WRITES = [
  "true",
  "-128Y",
  "-32768S",
  "1",
  "-9223372036854775808L",
  "1.1F",
  "0.1D",
  "double('NaN')",
  "-1.50BD",
  "'a\\'\"\\\\\\n😀'",
  "x'00ff5c'",
  "date'2024-02-29'",
  "timestamp'2024-01-01 10:00:00.123456'",
  "timestamp_ntz'2024-01-01 10:00:00.123456'",
  "cast(null as int)",
  "array(1, null)",
  "array('a,\"\\\\', 'NULL', null)",
  "array(array(1), array(2))",
  "array(x'00ff')",
  "array(1.5BD)",
  "array(timestamp'2024-01-01 10:00:00')",
  "map(1, 2)",
  "struct(1)",
  "interval 1 day",
];

/** Makes the tables `read0`, `read1`…, each with a null after its values. */
export function createTables(dialect, database) {
  const tables = READS[dialect].map(([type, ...values], index) => {
    const rows = [...values, "NULL"].map((value, id) => `(${id}, ${value})`);
    return `CREATE TABLE read${index} (id int, v ${type}); INSERT INTO read${index} VALUES ${rows.join(", ")}`;
  });
  return database.sql(SET_UP[dialect] + tables.join(";"));
}

/** The type and the value of a written table's column, as the database has them. */
export async function describeWritten(dialect, database, table) {
  const [[type, nullable]] = await database.sql(
    dialect === "postgresql"
      ? `SELECT format_type(atttypid, atttypmod), NOT attnotnull FROM pg_attribute WHERE attrelid = '${table}'::regclass AND attnum = 1`
      : `SELECT column_type, is_nullable FROM information_schema.columns WHERE table_name = '${table}'`,
  );
  const [[value]] = await database.sql(`SELECT ${/^(blob|bit)/.test(type) ? "hex(v)" : "v"} FROM ${table}`);
  return { type, nullable, value };
}
