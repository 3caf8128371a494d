/** The values that random queries are made of. Each kind of value is also a column of the table `t`. */
const list = (text) => text.trim().split(/\s*;\s+/);
const texts = (text) => list(text).map((value) => `'${value}'`);
const typed = (type, text) => texts(text).map((value) => `${type} ${value}`);
const cast = (type, text) => texts(text).map((value) => `CAST(${value} AS ${type})`);

const INSTANTS = `1970-01-01 00:00:00; 1969-12-31 23:59:59.999999; 2020-02-29 12:34:56.789; 2021-03-14 02:30:00;
  2021-11-07 01:30:00; 2024-12-31 23:59:59.5; 1999-01-31 06:00:00; 1901-07-04 18:00:00.000001; 2100-03-01 00:00:00`;

export const KINDS = {
  boolean: { type: "BOOLEAN", values: list("true; false") },
  small: { type: "INT", values: list("0; 1; 2; 3; 5; 12; -1; -2; -7") },
  tinyint: { type: "TINYINT", values: list("0Y; 1Y; -1Y; 10Y; 127Y; -128Y") },
  smallint: { type: "SMALLINT", values: list("0S; 2S; -300S; 32767S; -32768S") },
  int: { type: "INT", values: list("0; 1; -1; 7; 42; -250; 65536; 2147483647; -2147483648") },
  bigint: {
    type: "BIGINT",
    values: list(
      "0L; 3L; -1L; 1600000000L; 4294967296L; 9007199254740993L; 9223372036854775807L; -9223372036854775808L",
    ),
  },
  float: {
    type: "FLOAT",
    values: [...list("0F; 0.1F; -2.5F; 16777216F; 1E-5F; 3E38F"), ...cast("FLOAT", "NaN; -Infinity")],
  },
  double: {
    type: "DOUBLE",
    values: [
      ...list("0D; -0.0D; 1D; 0.1D; 2.5D; -3.5D; 1.005D; 1E7; 1.25E-4; -9.9E18; 1E300"),
      ...cast("DOUBLE", "NaN; Infinity"),
    ],
  },
  decimal: { type: "DECIMAL(10,2)", values: list("0.00; 1.00; 0.05; -2.50; 12.35; -0.99; 99999999.99") },
  wide: {
    type: "DECIMAL(38,18)",
    values: cast("DECIMAL(38,18)", "0; 1.5; -0.000000000000000007; 3.141592653589793238; 99999999999999999999"),
  },
  string: {
    type: "STRING",
    values: [
      ...["''", "' '", "' padded  '", "' 12 '"],
      ...texts(String.raw`a; abc; Hello World; a,b,,c; Größe; 日本語😀; a%b_c; a.b*c; it\'s; x\\y; two\nlines; 0; 1; -7; 1.50; 1e3; true; NaN;
        2147483648; 2020-02-29; 2021-13-01; 2021-03-14 02:30:00; k1:1,k2:2`),
    ],
  },
  json: {
    type: "STRING",
    values: texts(
      `{"a":1,"b":"x"}; {"a":null,"c":[1,2,{"d":2.50}]}; {"b":{"e":true},"a":"2"}; [1,"two",[3]]; {}; []; {"a":; null; 7`,
    ),
  },
  url: {
    type: "STRING",
    values: texts(
      "https://me@example.com:8080/a/b?x=1&y=a%20b#top; http://example.org; /only/path?x=; a b; mailto:me@example.com",
    ),
  },
  binary: { type: "BINARY", values: list("X''; X'00'; X'616263'; X'C3A9'; X'3132'") },
  date: {
    type: "DATE",
    values: typed(
      "DATE",
      "1970-01-01; 1969-12-31; 2020-02-29; 2021-01-03; 2021-01-31; 2024-12-30; 1900-03-01; 2400-12-31",
    ),
  },
  timestamp: { type: "TIMESTAMP", values: typed("TIMESTAMP", INSTANTS) },
  local: { type: "TIMESTAMP_NTZ", values: typed("TIMESTAMP_NTZ", INSTANTS) },
  months: {
    type: "INTERVAL YEAR TO MONTH",
    values: typed("INTERVAL", "0-0; 0-1; -1-1; 10-11").map((value) => `${value} YEAR TO MONTH`),
  },
  span: {
    type: "INTERVAL DAY TO SECOND",
    values: typed("INTERVAL", "0 00:00:00; 1 00:00:00; -0 01:30:00.25; 400 23:59:59.999999").map(
      (value) => `${value} DAY TO SECOND`,
    ),
  },
  ints: {
    type: "ARRAY<INT>",
    values: [...list("array(1); array(3, 1, 2); array(2, NULL, 2); array(0, -1, 1, 1)"), "CAST(array() AS ARRAY<INT>)"],
  },
  strings: {
    type: "ARRAY<STRING>",
    values: [...list("array('a'); array('b', '', 'a', 'b'); array(NULL, 'é')"), "CAST(array() AS ARRAY<STRING>)"],
  },
  map: {
    type: "MAP<STRING, INT>",
    values: [...list("map('a', 1); map('abc', NULL, 'a', 2, '', 0)"), "CAST(map() AS MAP<STRING, INT>)"],
  },
  struct: {
    type: "STRUCT<n: INT, s: STRING>",
    values: list("1, 's', 'a'; 1, 's', 'b'; -1, 's', string(NULL); int(NULL), 's', 'a'").map(
      (fields) => `named_struct('n', ${fields})`,
    ),
  },
};

/** Arguments that must be constants, or that make sense only in a few forms. */
export const CONSTANTS = {
  places: list("0; 1; 2; 5; -1; -3"),
  count: list("1; 2; 3"),
  like: texts(String.raw`%; a%; %b%; _; a\\%%; %_c; H_llo%; %語_`),
  regex: texts(String.raw`(a); ([a-c]+); (\\d+); (\\s); ^(.); (.)$; (,); (l*); (?i)(H); (\\w)(?=b); (\\.|-)`),
  format: texts("yyyy-MM-dd; yyyy-MM-dd HH:mm:ss; d/M/yy h:mm a; EEE, dd MMM yyyy; HH:mm:ss.SSS; D; MMMM Q; yyyyMMdd"),
  unit: list("YEAR; QUARTER; MONTH; WEEK; DAY; HOUR; MINUTE; SECOND"),
  zone: texts("UTC; Europe/Berlin; America/New_York; +05:45"),
  path: texts("$; $.a; $.b; $.b.e; $.c[2].d; $.c[*]; $[1]"),
  part: texts("HOST; PATH; QUERY; REF; PROTOCOL; AUTHORITY; FILE; USERINFO"),
  picture: texts("999; 0,000.00; S99.9; $99; 999MI"),
  comparison: list("=; <>; <; <=; >; >=; <=>"),
  direction: list("ASC; DESC; ASC NULLS LAST; DESC NULLS FIRST"),
};

export const ROWS = 14;
/** From this row on there are no nulls. Spark may skip an operand that would fail if the other operand is null. */
export const FIRST_FULL_ROW = 8;

export function nullOf(kind) {
  return `CAST(NULL AS ${KINDS[kind].type})`;
}

/** The first row is all nulls, and gives the columns their types. */
export function tableSql(dice) {
  const kinds = Object.keys(KINDS);
  const cell = (kind, id) => (id < FIRST_FULL_ROW && dice.chance(20) ? "NULL" : dice.pick(KINDS[kind].values));
  const rows = Array.from(
    { length: ROWS },
    (_, id) => `(${id}, ${kinds.map((kind) => (id === 0 ? nullOf(kind) : cell(kind, id))).join(", ")})`,
  );
  return `CREATE OR REPLACE TEMPORARY VIEW t AS VALUES ${rows.join(", ")} AS v(id, ${kinds.map((kind) => `${kind}_`).join(", ")})`;
}
