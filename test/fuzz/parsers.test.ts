// Whatever text our parsers are given, they give a result or a MillraceError that blames the text.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { formatterFor } from "../../src/functions/datetime/patterns/format.js";
import { parserFor } from "../../src/functions/datetime/patterns/parse.js";
import { findZone } from "../../src/functions/datetime/zones.js";
import { DataType, functions as F } from "../../src/index.js";
import { parseColumnName, parseExpression, parseSchema, parseStatements, parseTableName } from "../../src/sql/parse.js";
import { FUZZ, foreignError, mangler } from "../support/mangle.js";
import { testSession } from "../support/sessions.js";

const ODD = [
  ...["constructor", "__proto__", "toString", "`", "``", "'", "''", '"', "\\", "é", "İ", "😀", "\uD800", "\0", "\n"],
  ...["/*", "--", ":", "?", "$$", "0", "-1", "39", "2147483648", "9".repeat(40), "1e999999999BD", "'\\U99999999'"],
];
const wordsOf = (text) => text.match(/'[^']*'|[\w.]+|[<>=!|:-]+|\S/g) ?? [];

/** The inputs, out of `rounds` made by `make`, for which `work` lets out something else. */
async function faultsOf(rounds, make, work) {
  const faults = new Map();
  for (let round = 0; round < rounds * FUZZ; round++) {
    const input = make();
    const fault = await foreignError(() => work(input));
    if (fault) faults.set(fault.slice(0, 90), `${JSON.stringify(input).slice(0, 400)}: ${fault.slice(0, 400)}`);
  }
  return [...faults.values()];
}

const CASES = path.resolve(import.meta.dirname, "../oracle/cases");
const STATEMENTS = [
  ...fs.readdirSync(CASES).flatMap((name) => fs.readFileSync(path.join(CASES, name), "utf8").split("\n")),
  "CREATE STREAMING TABLE t USING csv OPTIONS (path 'a') AS SELECT * FROM STREAM s WATERMARK ts DELAY OF INTERVAL 1 SECOND",
  "CREATE TABLE t (a CHAR(2) DEFAULT 'a') USING csv OPTIONS (header true) PARTITIONED BY (b INT); SET TIME ZONE INTERVAL 1 HOUR",
  "INSERT OVERWRITE t PARTITION (a = 1) (b) VALUES (?); DESCRIBE EXTENDED t a; SHOW TABLES IN d LIKE 'a'; SET a.b = 1",
]
  .filter((line) => line !== "" && !line.startsWith("--"))
  .map(wordsOf);
const WORDS = STATEMENTS.flat();

function mangledSql({ pick, mangle }) {
  const words = mangle(pick(STATEMENTS), [pick(WORDS), pick(WORDS), pick(ODD)]);
  return pick([true, false, false]) ? mangle([...words.join(" ")], ODD).join("") : words.join(" ");
}

test("SQL statements", async () => {
  const dice = mangler();
  expect(await faultsOf(3000, () => mangledSql(dice), parseStatements)).toEqual([]);
});

test.each(Object.entries({ parseExpression, parseColumnName, parseTableName }))(
  "parts of SQL, in %s",
  async (_, parse) => {
    const dice = mangler();
    const make = () => mangledSql(dice).slice(7, 8 + dice.below(60));
    expect(await faultsOf(1000, make, parse)).toEqual([]);
  },
);

test("SQL queries that parse, through the analyzer", async () => {
  const [dice, spark] = [mangler(), testSession({ "millrace.logLevel": "off" })];
  const make = () => mangledSql(dice);
  expect(await faultsOf(1500, make, (text) => spark.sql(text).schema())).toEqual([]);
});

const SCHEMAS = [
  "a INT NOT NULL COMMENT 'x', `b c` ARRAY<MAP<STRING, DECIMAL(10, 2)>>, d VARCHAR(3), e TIMESTAMP_NTZ",
  "STRUCT<a: INTERVAL DAY TO SECOND, b: STRUCT<>, c: INTERVAL YEAR, d CHAR(1), e: BINARY NOT NULL>",
  "MAP<DATE, ARRAY<STRUCT<x: DOUBLE>>>",
  "DECIMAL(38, 38)",
].map(wordsOf);

test("schema strings", async () => {
  const { pick, mangle } = mangler();
  const make = () => mangle(pick(SCHEMAS), [...SCHEMAS.flat(), ...ODD]).join(pick([" ", " ", ""]));
  expect(await faultsOf(1500, make, parseSchema)).toEqual([]);
  expect(await faultsOf(1500, make, (text) => DataType.fromDDL(text).json())).toEqual([]);
});

const PATTERNS = [
  ...[
    "yyyy-MM-dd'T'HH:mm:ss[.SSSSSS][XXX]",
    "G y MMMM d h:mm a VV",
    "yyMMddHHmmssSSS Z",
    "D/yyyy K z",
    "d LLL yyy k O",
  ],
  ...["EEEE, QQQQ F g", "[yyyy][-M[-d]] xxxxx zzzz OOOO"],
];
const PATTERN_PIECES = [..."GyMLdDHhKkmsSaVzOXxZEQFgv[]'{ :-+", "yyyy", "MMM", "VV", "''", ...ODD];
const INSTANTS = [0n, -1n, 1_700_000_000_123_456n, -62_167_219_200_000_001n, 2n ** 63n - 1n, -(2n ** 63n)];
const ZONES = ["UTC", "America/New_York", "Asia/Kathmandu", "-18:00"];

function mangledTime({ pick, mangle }) {
  const model = pick(PATTERNS);
  const text = [...formatterFor(model)(pick(INSTANTS), findZone(pick(ZONES.slice(0, 2))))];
  const kept = pick(["pattern", "text", "neither"]);
  return {
    pattern: kept === "pattern" ? model : mangle([...model], PATTERN_PIECES).join(""),
    text: (kept === "text" ? text : mangle(text, [..."0919+-:Z", "Europe/", "GMT", ...ODD])).join(""),
    instant: String(pick(INSTANTS)),
    zone: pick(ZONES),
  };
}

test("date patterns, and the text that they read", async () => {
  const dice = mangler();
  const make = () => mangledTime(dice);
  const write = ({ pattern, instant, zone }) => formatterFor(pattern)(BigInt(instant), findZone(zone));
  expect(await faultsOf(2000, make, write)).toEqual([]);
  expect(await faultsOf(4000, make, ({ pattern, text }) => parserFor(pattern)(text))).toEqual([]);
});

test("date patterns in queries, where some become the engine's own", async () => {
  const [dice, spark] = [mangler(), testSession()];
  const run = ({ pattern, text }) => {
    const row = spark.createDataFrame([[text, new Date(0)]], "text string, time timestamp");
    return row.select(dice.pick([F.to_timestamp("text", pattern), F.date_format("time", pattern)])).collectArrays();
  };
  expect(await faultsOf(30, () => mangledTime(dice), run)).toEqual([]);
});

test.each([
  ["optional sections", () => parserFor("[".repeat(50_000))("")],
  ["numbers side by side", () => parserFor("ddMM".repeat(20_000))("1")],
  ["a long quoted text", () => formatterFor(`'${"a".repeat(2e7)}`)],
  ["a long string", () => parseStatements(`SELECT '${"a\\n".repeat(5e6)}`)],
  ["nested comments", () => parseStatements("/*".repeat(200_000))],
  ["nested types", () => parseSchema(`a ${"struct<a:".repeat(50_000)}`)],
])("%s, very many times over", async (_, work) => {
  expect(await foreignError(work)).toBeUndefined();
});
