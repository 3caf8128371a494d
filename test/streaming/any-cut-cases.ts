// However the input is cut into batches, the stream's output folds to the batch answer.
import { describe, expect, test } from "vitest";
import { functions as F } from "../../src/index.js";
import { FAULTS, StreamTester } from "../../src/testing/index.js";
import { seededRandom } from "../support/random.js";
import { asLines } from "./scripts/play.js";

const SCHEMA = "k string, ts timestamp, v int";
const DELAY_SECONDS = 5;
/** The last row of each stream closes every window. Its own stays open, so output that shows this year is left out. */
const CLOSING = "1999-";

const ORDERLESS = `count(*), count(v), sum(v), round(avg(v), 6), min(v), max(struct(v, ts)), round(stddev(v), 6),
  round(covar_pop(v, v * v), 6), bit_xor(v), median(v), sort_array(collect_set(v)), approx_count_distinct(v)`;
const BY_ARRIVAL = "first(v), last(v, true), collect_list(v)";
const RANGE = "s.k = r.k AND r.ts BETWEEN s.ts - INTERVAL 2 SECONDS AND s.ts + INTERVAL 4 SECONDS";
const inWindows = (view) => `(SELECT k, window(ts, '10 seconds') AS span, v FROM ${view}) AS ${view}`;
const counted = (view) =>
  `(SELECT window, k, count(*) AS n FROM ${view} GROUP BY window(ts, '10 seconds'), k) AS ${view}`;
const JOINS = ["INNER", "LEFT", "RIGHT", "FULL", "LEFT SEMI"];

/** `query` is SQL or a function of the streams. In update mode, the first `keys` columns name a row. */
const OPERATORS = {
  "a filter and a generator": { query: "SELECT k, ts, explode(sequence(0, v % 3)) FROM s WHERE v > 2" },
  "a union": { query: "SELECT * FROM s UNION ALL SELECT * FROM r" },
  "a limit": { query: "SELECT * FROM s LIMIT 25" },
  "aggregates by key": { mode: "update", keys: 1, query: `SELECT k, ${ORDERLESS}, ${BY_ARRIVAL} FROM s GROUP BY k` },
  "aggregates of everything": { mode: "complete", query: "SELECT count(*), sum(v), round(var_pop(v), 6) FROM s" },
  "distinct counts": { mode: "update", keys: 1, query: "SELECT k, count(DISTINCT v), sum(v) FROM s GROUP BY k" },
  "an aggregate of an aggregate": {
    mode: "complete",
    query: "SELECT n, count(*) FROM (SELECT k, v, count(*) AS n FROM s GROUP BY k, v) GROUP BY n",
  },
  "the top rows of each group": {
    mode: "complete",
    query: `SELECT * FROM (SELECT k, v, row_number() OVER (PARTITION BY k ORDER BY n DESC, v) AS place
      FROM (SELECT k, v, count(*) AS n FROM s GROUP BY k, v)) WHERE place <= 2`,
  },
  "tumbling windows": {
    query: `SELECT window, k, ${ORDERLESS}, ${BY_ARRIVAL} FROM s GROUP BY window(ts, '7 seconds'), k`,
  },
  "sliding windows": {
    query: "SELECT window, k, count(*), sum(v) FROM s GROUP BY window(ts, '9 seconds', '2 seconds'), k",
  },
  "sliding windows as updates": {
    mode: "update",
    keys: 1,
    query: "SELECT window, count(*), max(v) FROM s GROUP BY window(ts, '10 seconds', '5 seconds')",
  },
  sessions: { query: `SELECT session_window, k, ${ORDERLESS} FROM s GROUP BY session_window(ts, '3 seconds'), k` },
  "sessions with a gap for each row": {
    query:
      "SELECT session_window, k, count(*) FROM s GROUP BY session_window(ts, make_interval(0, 0, 0, 0, 0, 0, v)), k",
  },
  "sessions as a whole table": {
    mode: "complete",
    query: "SELECT session_window, k, sum(v) FROM s GROUP BY session_window(ts, '2 seconds'), k",
  },
  "a window of a window": {
    query: (s) =>
      s.groupBy(F.window("ts", "5 seconds"), "k").count().groupBy(F.window("window", "20 seconds")).max("count"),
  },
  "dropDuplicates by the event time": { query: (s) => s.dropDuplicates(["k", "ts"]) },
  "dropDuplicates by other columns": { query: (s) => s.dropDuplicates(["k", "v"]) },
  dropDuplicatesWithinWatermark: {
    query: (s) => s[s.isStreaming ? "dropDuplicatesWithinWatermark" : "dropDuplicates"](["k", "ts"]),
  },
  DISTINCT: { query: "SELECT DISTINCT k, ts FROM s" },
  "duplicates dropped, then windows": {
    query: (s) => s.dropDuplicates(["k", "ts"]).groupBy(F.window("ts", "10 seconds")).count(),
  },
  "a join with no time condition": { query: "SELECT * FROM s JOIN (SELECT k, v FROM r) USING (k, v)" },
  ...Object.fromEntries(
    JOINS.flatMap((join) => [
      [`${join} JOIN on a time range`, { query: `SELECT * FROM s ${join} JOIN r ON ${RANGE} AND s.v <> r.v` }],
      [
        `${join} JOIN on equal windows`,
        { query: `SELECT * FROM ${inWindows("s")} ${join} JOIN ${inWindows("r")} ON s.span = r.span AND s.v = r.v` },
      ],
    ]),
  ),
  "a join, then windows": {
    query: `SELECT window, count(*), sum(v) FROM (SELECT s.ts, r.v FROM s LEFT JOIN r ON ${RANGE})
      GROUP BY window(ts, '10 seconds')`,
  },
  "windows, then a join": {
    query: `SELECT * FROM ${counted("s")} FULL JOIN ${counted("r")} ON s.window = r.window AND s.k = r.k`,
  },
};

/** Rows out of order by less than the delay, so that none is late. Times often tie, and fall on windows' ends. */
function rowsOf(below, name) {
  const orNull = (value) => (below(10) === 0 ? null : value);
  let second = 100;
  const rows = Array.from({ length: 60 }, () => {
    second += below(20) === 0 ? 15 : below(2);
    return [orNull("abc"[below(3)]), new Date(1000 * (second - below(DELAY_SECONDS))), orNull(below(8))];
  });
  return [...rows, [CLOSING + name, new Date(`${CLOSING}06-01`), 1]];
}

function build(spark, query, frames) {
  const [s, r] = frames.map((frame) => frame.withWatermark("ts", `${DELAY_SECONDS} seconds`));
  s.createOrReplaceTempView("s");
  r.createOrReplaceTempView("r");
  return asLines(typeof query === "string" ? spark.sql(query) : query(s, r));
}

function fold(batches, { mode, keys }) {
  const lines = (mode === "complete" ? batches.slice(-1) : batches).flatMap(({ rows }) => rows.map(({ line }) => line));
  return mode === "update" ? [...new Map(lines.map((line) => [line.split("|", keys).join(), line])).values()] : lines;
}

async function checkCut(operator, seed) {
  const random = seededRandom(seed);
  const below = (limit) => Math.floor(random() * limit);
  const data = ["s", "r"].map((name) => rowsOf(below, name));
  const faults = Array.from({ length: 50 }, () => FAULTS[below(4 * FAULTS.length)] ?? "none");
  const tester = new StreamTester({
    fault: (id) => faults[id % faults.length],
    config: { "millrace.logLevel": "off" },
  });
  try {
    const { spark } = tester;
    const whole = await build(
      spark,
      operator.query,
      data.map((rows) => spark.createDataFrame(rows, SCHEMA)),
    );
    const inputs = data.map(() => tester.input(SCHEMA));
    const stream = await build(
      spark,
      operator.query,
      inputs.map((input) => input.stream),
    );
    await tester.start(stream, { outputMode: operator.mode });
    const left = data.map((rows) => [...rows]);
    while (left.some((rows) => rows.length > 0)) {
      for (const [index, input] of inputs.entries()) input.add(...left[index].splice(0, below(5) ** 2 + below(8)));
      if (below(2) === 0) await tester.process();
    }
    await tester.process();

    const closed = (lines) => lines.filter((line) => !line.includes(CLOSING)).sort();
    const expected = closed((await whole.collect()).map(({ line }) => line));
    expect(expected).not.toEqual([]);
    expect(closed(fold(tester.batches, operator))).toEqual(expected);
  } finally {
    await tester.close();
  }
}

/** Each round gives every operator other rows, other cuts and other crashes. `every` takes a sample of the operators. */
export function anyCutCases(rounds, every = 1) {
  describe.concurrent.each(rounds)("in round %i, any cut folds to the batch answer", (round) => {
    for (const [index, [name, operator]] of Object.entries(OPERATORS).entries())
      if (index % every === 0) test(name, () => checkCut(operator, 1000 * round + index));
  });
}
