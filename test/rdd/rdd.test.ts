import fs from "node:fs";
import path from "node:path";
import { gzipSync } from "node:zlib";
import { expect, onTestFinished, test, vi } from "vitest";
import { compareKeys, keyBytes } from "../../src/rdd/key-order.js";
import { Spill } from "../../src/rdd/spill.js";
import { tempFolder } from "../support/folders.js";
import { planLines, recordedSession } from "../support/history.js";
import { launch, ROOT } from "../support/jobs.js";
import { testSession } from "../support/sessions.js";

const context = (config) => testSession(config).sparkContext;
const SPILLING = { "millrace.rddMemory": 1 };

class Money {
  constructor(cents) {
    this.cents = cents;
  }

  plus({ cents }) {
    return new Money(this.cents + cents);
  }
}

test.each([{}, SPILLING])("keys compare by value under %o", async (config) => {
  const same = [
    [
      { a: 1, b: [2] },
      { b: [2], a: 1 },
    ],
    [
      [1, "x"],
      [1n, "x"],
    ],
    [new Date(5), new Date(5)],
    [Number.NaN, Number.NaN],
    [0, -0],
    [7, 7n],
    [Uint8Array.of(1), Buffer.of(1)],
    [
      new Map([
        [1, 2],
        [3, 4],
      ]),
      new Map([
        [3, 4],
        [1, 2],
      ]),
    ],
    [new Money(1), new Money(1)],
  ];
  const different = ["7", '[0,1,"x"]', null, undefined, { cents: 1 }, [[1], "x"], true, 2n ** 70n, "\ud800", "\ud801"];
  const counts = context(config)
    .parallelize([...same.flat(), ...different], 5)
    .map((key) => [key, 1])
    .reduceByKey((a, b) => a + b);
  expect(await counts.values().countByValue()).toEqual(
    new Map([
      [2, same.length],
      [1, different.length],
    ]),
  );
});

test("items that outgrow memory come back from DuckDB as they were", async () => {
  const added = vi.spyOn(Spill.prototype, "add");
  onTestFinished(() => added.mockRestore());
  const sc = context(SPILLING);
  const items = [
    -0,
    1n,
    undefined,
    Number.POSITIVE_INFINITY,
    "a\0b",
    new Date(1),
    new Set([[1]]),
    Buffer.of(3),
    Float64Array.of(0.5),
    /x/,
    JSON.parse('{"__proto__":1}'),
  ];
  expect(await sc.parallelize(items, 1).repartition(1).collect()).toStrictEqual(items);
  const totals = sc
    .range(0, 50_000, 1, 2)
    .map((n) => [n % 20_000, new Money(n)])
    .reduceByKey((a, b) => a.plus(b));
  expect(await totals.sortByKey(false, 3).take(1)).toStrictEqual([[19_999, new Money(59_998)]]);
  expect(await totals.map(([, { cents }]) => cents).sum()).toBe((49_999 * 50_000) / 2);
  expect(added).toHaveBeenCalled();
});

test("keys have one order, in memory and as bytes", () => {
  const keys = [
    null,
    false,
    true,
    -Infinity,
    -(2n ** 70n) - 1n,
    -(2n ** 70n),
    -1.5,
    0,
    2,
    2n ** 70n,
    2n ** 70n + 1n,
    Number.NaN,
    "",
    "a",
    "a\0",
    "ab",
    "Ａ",
    "😀",
    new Date(-1),
    new Date(1),
    Uint8Array.of(0),
    [],
    [1],
    [1, 0],
    ["a", 2],
    ["a\0", 1],
  ];
  for (const [first, a] of keys.entries()) {
    for (const [second, b] of keys.entries())
      expect([Math.sign(compareKeys(a, b)), Buffer.compare(keyBytes(a), keyBytes(b))]).toEqual(
        Array(2).fill(Math.sign(first - second)),
      );
  }
});

test("nothing runs until an action, take runs little, and cache runs once", async () => {
  const sc = context();
  const calls = sc.accumulator(0);
  const counted = sc.range(0, 100_000, 1, 4).map((n) => calls.add(1) ?? n);
  expect([await counted.sortBy((n) => n).getNumPartitions(), calls.value]).toEqual([4, 0]);
  expect([await counted.take(3), calls.value]).toEqual([[0, 1, 2], 3]);
  counted.cache();
  expect([await counted.count(), await counted.max(), calls.value]).toEqual([100_000, 99_999, 100_003]);
  await counted.unpersist().count();
  expect(calls.value).toBe(200_003);
  const endless = sc.parallelize([1]).flatMap(function* () {
    for (;;) yield "more";
  });
  expect(await endless.first()).toBe("more");
});

test("a sample is the same each time, and about the size asked for", async () => {
  const numbers = context().range(20_000);
  const some = numbers.sample(false, 0.1);
  expect(await some.collect()).toEqual(await some.collect());
  expect(await numbers.sample(false, 0.1, 1).count()).toBeCloseTo(2000, -2.5);
  expect(await numbers.sample(true, 3, 1).count()).toBeCloseTo(60_000, -3.3);
});

test("text is read as people save it, and saved whole or not at all", async () => {
  const sc = context();
  const text = "naïve café\r\nsecond\r\n";
  const folder = tempFolder({
    "a.txt": `\uFEFF${text}`,
    "b.txt": Buffer.from(`\uFEFF${text}`, "utf16le"),
    "c.txt": Buffer.from(text, "latin1"),
    "d.txt.gz": gzipSync(text),
  });
  const lines = sc.textFile(folder, 30);
  expect(await lines.collect()).toEqual(Array(4).fill(["naïve café", "second"]).flat());

  const output = path.join(tempFolder(), "out");
  await expect(lines.map((line) => line.missing.part).saveAsTextFile(output)).rejects.toThrow("given to map() threw");
  expect(fs.readdirSync(path.dirname(output))).toEqual([]);
  await sc.parallelize(["x", ["a", 1]], 2).saveAsTextFile(output);
  expect(fs.readdirSync(output).map((name) => [name, fs.readFileSync(path.join(output, name), "utf8")])).toEqual([
    ["_SUCCESS", ""],
    ["part-00000", "x\n"],
    ["part-00001", '["a",1]\n'],
  ]);
  await expect(lines.saveAsTextFile(output)).rejects.toMatchObject({ code: "PATH_ALREADY_EXISTS" });
});

test("toDF infers from every item, computes once and keeps the partitions", async () => {
  const spark = testSession();
  const calls = spark.sparkContext.accumulator(0);
  const frame = spark.createDataFrame(
    spark.sparkContext.range(0, 300, 1, 3).map((n) => calls.add(1) ?? { n: n === 299 ? 0.5 : n }),
  );
  expect((await frame.schema()).simpleString()).toBe("struct<n:double>");
  const firsts = frame.rdd.mapPartitions(async (rows) => [rows[0].n]);
  expect([await firsts.collect(), calls.value]).toEqual([[0, 100, 200], 300]);
  expect(await spark.sparkContext.emptyRDD().toDF("n int").count()).toBe(0);
});

test.each([
  [
    (sc) =>
      sc
        .parallelize(["ab"])
        .reduceByKey((a) => a)
        .collect(),
    'needs [key, value] pairs, but got "ab"'.replaceAll('"', "'"),
  ],
  [
    (sc) =>
      sc
        .parallelize(["ab"])
        .flatMap((text) => text.trim())
        .collect(),
    "must return an array",
  ],
  [
    (sc) =>
      sc
        .parallelize([{}, {}])
        .sortBy((item) => item)
        .collect(),
    "has no order",
  ],
  [(sc) => sc.parallelize([]).reduce((a) => a), "needs at least one item"],
  [(sc) => sc.parallelize(["1"]).sum(), "needs numbers"],
  [(sc) => sc.parallelize([1, "x"]).toDF("int").collect(), "INT"],
  [(sc) => sc.textFile("/no/such/file").count(), "PATH_NOT_FOUND"],
  [
    (sc) =>
      sc
        .parallelize([1])
        .filter(async () => false)
        .collect(),
    "must be synchronous",
  ],
])("bad input is named: %#", async (work, message) => {
  await expect(work(context())).rejects.toThrow(message);
});

test("stopping the session ends a job that is running or was left half read", async () => {
  const spark = testSession();
  await spark.sparkContext.range(100_000).toLocalIterator().next();
  const running = expect(spark.sparkContext.range(1e15).count()).rejects.toMatchObject({ code: "OPERATION_CANCELED" });
  await new Promise((resolve) => setTimeout(resolve, 50));
  await spark.stop();
  await running;
});

test("a file larger than the heap passes through a narrow pipeline and a sort", async () => {
  const folder = tempFolder();
  const line = (n) => `${String((n * 7919) % 100_003).padStart(6, "0")} ${"x".repeat(1000)}\n`;
  fs.writeFileSync(path.join(folder, "large.txt"), Array.from({ length: 100_000 }, (_, n) => line(n)).join(""));
  const program = `
    import { Session } from "millrace";
    const spark = Session.create();
    const lines = spark.sparkContext.textFile(process.argv[1]).map((line) => line.toUpperCase());
    console.log(await lines.filter((line) => line.endsWith("X")).count(), (await lines.sortBy((line) => line.slice(0, 6), false).first()).slice(0, 8));
    await spark.stop();`;
  const job = launch(process.execPath, ["--max-old-space-size=80", "--input-type=module", "-e", program, folder], {
    cwd: ROOT,
  });
  expect([await job.exit, job.printed], job.logged).toEqual([0, "100000 100002 X\n"]);
});

test("an action is recorded in the history, with each step's items", async () => {
  const { spark, runs } = recordedSession();
  const pairs = spark.sparkContext.range(10).keyBy((n) => n % 2);
  await pairs.join(pairs.reduceByKey(Math.max)).count();
  await expect(pairs.map(([key]) => key.no.such).collect()).rejects.toThrow();
  const [counted, failed] = await runs();
  expect(planLines(counted.plan)).toEqual([
    "range [] 20",
    "keyBy [] 20",
    "reduceByKey [] 2",
    "join [] 10",
    "Result [] ?",
  ]);
  expect([counted.plan[3].inputs, counted.name, failed.outcome]).toEqual([
    [1, 2],
    expect.stringMatching(/^count at rdd.test.ts/),
    "failed",
  ]);
});

class Secret {
  #value;

  constructor(value) {
    this.#value = value;
  }

  get value() {
    return this.#value;
  }
}

class Tally extends Map {
  total = 0;

  count(key) {
    this.total++;
    return this.set(key, (this.get(key) ?? 0) + 1);
  }
}

class Tagged {
  items = [];

  get [Symbol.toStringTag]() {
    return "Tagged";
  }
}

test.each([{}, SPILLING])("a key with no public members goes by its text, or is refused, under %o", async (config) => {
  const sc = context(config);
  const keys = [new URL("a:b"), new URL("a:b"), new URL("a:c"), /a/, /a/, /a/i, new Tagged(), new Tagged()];
  expect(await sc.parallelize(keys).distinct().count()).toBe(5);
  const secrets = sc.parallelize([new Secret(2), new Secret(1)]);
  await expect(secrets.distinct().count()).rejects.toMatchObject({ code: "RDD_KEY_NOT_COMPARABLE" });
  const values = secrets.sortBy(({ value }) => value).map(({ value }) => value);
  expect(await values.collect()).toEqual([1, 2]);
});

test.each([{}, SPILLING])("collections keep their classes and their other members under %o", async (config) => {
  const sc = context(config);
  const pairs = sc.parallelize(
    [
      [1, "a"],
      [1, "a"],
      [2, "b"],
    ],
    1,
  );
  const tallies = pairs.aggregateByKey(
    new Tally(),
    (tally, key) => tally.count(key),
    (first) => first,
  );
  expect(await tallies.map(([, tally]) => [tally instanceof Tally, tally.total, ...tally]).collect()).toEqual([
    [true, 2, ["a", 2]],
    [true, 1, ["b", 1]],
  ]);
  const matches = sc
    .parallelize(["x=1"])
    .map((line) => line.match(/(?<digit>\d)/))
    .repartition(2);
  expect(await matches.map(({ groups, index }) => [groups.digit, index]).collect()).toEqual([["1", 2]]);
});

test("each key gets its own copy of the zero value, or none", async () => {
  const pairs = context().parallelize(
    [
      [1, "a"],
      [2, "b"],
    ],
    1,
  );
  const add = (zero, item) => zero.items.push(item) && zero;
  const gathered = pairs.aggregateByKey(new Tagged(), add, add);
  expect(await gathered.map(([, { items }]) => items).collect()).toEqual([["a"], ["b"]]);
  expect(() => pairs.aggregateByKey(new Secret(0), add, add)).toThrow("RDD_VALUE_NOT_COPYABLE");
});

test.each([
  ["groupBy", (pairs) => pairs.groupBy(async ([key]) => key).count()],
  ["reduceByKey", (pairs) => pairs.reduceByKey(async (a, b) => a + b).count()],
  ["reduce", (pairs) => pairs.values().reduce(async (a, b) => a + b)],
])("%s refuses an async function", async (_, action) => {
  const pairs = context().parallelize([
    [1, 1],
    [1, 2],
    [1, 3],
  ]);
  await expect(action(pairs)).rejects.toMatchObject({ code: "UDF_RETURNED_PROMISE" });
});
