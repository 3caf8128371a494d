// What Spark's recordings cannot show: processing time, restarts with other variables, and the JavaScript side.
import { describe, expect, onTestFinished, test } from "vitest";
import { functions as F } from "../../../src/index.js";
import { StreamTester } from "../../../src/testing/index.js";
import { testSession } from "../../support/sessions.js";

function setUp(options) {
  const tester = new StreamTester(options);
  onTestFinished(() => tester.close());
  const input = tester.input("k string, n int");
  const start = (processor, timeMode) =>
    tester.start(
      input.stream.groupBy("k").transformWithState(processor, { outputStructType: "k string, out string", timeMode }),
    );
  return { tester, input, start, stateRows: () => tester.batches.at(-1).progress.stateOperators[0].numRowsTotal };
}

const said = ({ k }, out) => [{ k, out: JSON.stringify(out) }];

describe("in processing time", () => {
  test.each(["none", "restart", "before commit"])(
    "a due timer causes a batch with no data (fault: %s)",
    async (fault) => {
      const { tester, input, start } = setUp({ fault });
      let handle;
      await start(
        {
          init: (given) => (handle = given),
          handleInputRows: (_, [{ n }], time) => handle.registerTimer(time.getCurrentProcessingTimeInMs() + n),
          handleExpiredTimer: (key, time, timer) =>
            said(key, [timer.getExpiryTimeInMs(), time.getCurrentProcessingTimeInMs()]),
        },
        "ProcessingTime",
      );
      input.add(["a", 1000], ["b", 5000]);
      await tester.check();
      await tester.advanceClock(999);
      expect(await tester.process()).toEqual([]);
      await tester.advanceClock(1);
      await tester.check({ k: "a", out: "[1000,1000]" });
      await tester.stop();
      await tester.advanceClock(9000);
      await tester.start();
      await tester.check({ k: "b", out: "[5000,10000]" });
      expect(tester.batches.length).toBe(3);
    },
  );

  test("each entry expires by itself, and a key that nothing touches is let go without the processor", async () => {
    const { tester, input, start, stateRows } = setUp();
    const handled = [];
    let value, list, map;
    const processor = {
      init(handle) {
        value = handle.getValueState("value", "int", 1000);
        list = handle.getListState("list", "int", 2000);
        map = handle.getMapState("map", "int", "int", 3000);
      },
      handleInputRows(key, [{ n }]) {
        handled.push(key.k);
        if (n === null) return said(key, [value.get(), list.get(), map.keys()]);
        value.update(n);
        list.appendValue(n);
        map.updateValue(n, n);
      },
    };
    const later = async (milliseconds, ...rows) => {
      await tester.advanceClock(milliseconds);
      input.add(...rows);
      return (await tester.process())[0].rows[0]?.out;
    };
    await start(processor, "ProcessingTime");
    await later(0, ["a", 1], ["b", 1], ["c", 1]);
    await later(500, ["a", 2], ["b", 2]);
    expect(await later(999, ["a", null])).toBe("[2,[1,2],[1,2]]");
    expect(await later(501, ["a", null])).toBe("[null,[2],[1,2]]");
    expect([await later(1000, ["b", null]), stateRows()]).toEqual(["[null,[],[2]]", 2]);
    await later(500, ["z", null]);
    expect([stateRows(), handled.join("")]).toEqual([0, "abcabaabz"]);
  });
});

test("a quiet input fires the timers that wait, but not those that they set", async () => {
  const { tester } = setUp();
  const input = tester.input("k string, t timestamp");
  let handle;
  const fired = [];
  const processor = {
    init: (given) => (handle = given),
    handleInputRows: () => handle.registerTimer(60_000),
    handleExpiredTimer(_key, _time, timer) {
      if (fired.push(timer.getExpiryTimeInMs()) < 5) handle.registerTimer(timer.getExpiryTimeInMs() + 60_000);
    },
  };
  const frame = input.stream
    .withWatermark("t", "0 seconds")
    .groupBy("k")
    .transformWithState(processor, { outputStructType: "k string", timeMode: "EventTime" });
  await tester.start(frame, { sink: (writer) => writer.option("idleTimeout", "1 second").foreachBatch(() => {}) });
  input.add(["a", new Date(1)]);
  await tester.advanceClock(1000);
  await tester.advanceClock(1000);
  expect(fired).toEqual([60_000]);
});

test("a restart may add a variable or delete one by name, and nothing else", async () => {
  const { tester, input, start } = setUp();
  /** Adds each row's number to every variable. */
  const adding = (types, deleted = []) => {
    let states;
    return {
      init(handle) {
        states = Object.entries(types).map(([name, type]) => handle.getValueState(name, type));
        for (const name of deleted) handle.deleteIfExists(name);
      },
      handleInputRows(key, [{ n }]) {
        for (const state of states) state.update(state.get() + n);
        return said(
          key,
          states.map((state) => state.get()),
        );
      },
    };
  };
  const run = async (processor, k, out) => {
    await start(processor);
    input.add([k, 1]);
    await tester.check({ k, out });
    await tester.stop();
  };
  await run(adding({ x: "int" }), "a", "[1]");
  await run(adding({ y: "int", x: "int" }), "a", "[1,2]");
  await expect(start(adding({ y: "int" }))).rejects.toThrow('deleteIfExists("x")');
  await expect(start(adding({ y: "int", x: "bigint" }))).rejects.toThrow("another kind or schema");
  await expect(start(adding({ y: "int", x: "int" }), "EventTime")).rejects.toThrow("time mode");
  await run(adding({ y: "int" }, ["x"]), "b", "[1]");
  await run(adding({ x: "int", y: "int" }), "a", "[1,2]");
});

test("of a large state, only the keys of the batch reach the processor", async () => {
  const { tester, input } = setUp();
  let total;
  let calls = 0;
  const processor = {
    init: (handle) => (total = handle.getValueState("total", "bigint")),
    handleInitialState: (_, { id }) => total.update((total.get() ?? 0) + id),
    handleInputRows(key) {
      calls++;
      return [[key.n, total.get()]];
    },
  };
  const initialState = tester.spark.range(40_000).groupBy(F.expr("int(id % 20000)"));
  await tester.start(
    input.stream.groupBy("n").transformWithState(processor, { outputStructType: "n int, total bigint", initialState }),
  );
  input.add(["", 3]);
  input.add(["", 19_999], ["", -1]);
  await tester.check({ n: 3, total: 20_006 }, { n: 19_999, total: 59_998 }, { n: -1, total: null });
  expect(calls).toBe(3);
});

describe("in a batch query", () => {
  const over = (grouped, handleInputRows, init, outputStructType = "out string") =>
    grouped.transformWithState({ init, handleInputRows }, { outputStructType });

  test("each key gets its rows in order, across pages, under any kind of key", async () => {
    const spark = testSession();
    const inOrder = (key, rows) => [
      [JSON.stringify([key, rows.length, rows.every(({ id }, at) => at === 0 || id > rows[at - 1].id)])],
    ];
    const outputs = async (...keys) =>
      (await over(spark.range(40_000).groupBy(...keys), inOrder).collect()).map(({ out }) => out).sort();
    expect(await outputs()).toEqual(["[{},40000,true]"]);
    expect(await outputs(F.expr("array(if(id % 2 = 0, 0d, -0d), nullif(id div 30000, 0))").alias("k"))).toEqual([
      '[{"k":[0,1]},10000,true]',
      '[{"k":[0,null]},30000,true]',
    ]);
  });

  test("handlers may be asynchronous, two queries may share a processor, and state is read as a copy", async () => {
    const spark = testSession();
    let state;
    const frame = over(
      spark.range(3).groupBy("id"),
      async function* ({ id }) {
        state.update({ ids: [id] });
        await new Promise(setImmediate);
        state.get().ids.push(99);
        yield { out: String(state.get().ids) };
      },
      (handle) => (state = handle.getValueState("s", "ids array<int>")),
    );
    const expected = ["0", "1", "2"].map((out) => ({ out }));
    expect(await Promise.all([frame.collect(), frame.collect()])).toEqual([expected, expected]);
  });

  test.each([
    [
      () => JSON.parse("{"),
      undefined,
      /TRANSFORM_WITH_STATE_USER_FUNCTION_ERROR.*handleInputRows.*\{ id: 0 \}.*transform-with-state.test/s,
    ],
    [() => ({ out: "lone" }), undefined, "must yield its rows"],
    [() => [{ out: 5 }], undefined, "in the field `out`"],
    [() => {}, (handle) => handle.getValueState("a", "int").get(), "INVALID_HANDLE_STATE"],
    [
      () => {},
      (handle) => [handle.getValueState("a", "int"), handle.getListState("a", "int")],
      "DUPLICATE_STATE_VARIABLE",
    ],
  ])("a processor's mistake is named (%#)", async (handler, init, message) => {
    await expect(over(testSession().range(1).groupBy("id"), handler, init).collect()).rejects.toThrow(message);
  });

  test.each([
    [{ timeMode: "Event" }, "one of None, ProcessingTime, EventTime"],
    [{ timemode: "None" }, "timeMode"],
    [{ eventTimeColumnName: "t" }, '"EventTime"'],
    [{ timeMode: "EventTime", eventTimeColumnName: "out" }, "must be TIMESTAMP"],
    [{ initialState: "id" }, "plain groupBy()"],
  ])("the options %o are refused", async (options, message) => {
    const grouped = testSession().range(1).groupBy("id");
    const processor = { handleInputRows() {}, handleInitialState() {} };
    await expect(async () =>
      grouped.transformWithState(processor, { outputStructType: "out string", ...options }).count(),
    ).rejects.toThrow(message);
  });
});
