/** The twin of the processor in test/oracle/programs/stateful_processor.py, whose input rows are instructions. */
export function scriptedProcessor({ timeMode, ttl }) {
  let handle, value, list, map;
  const operations = {
    look() {},
    set: (arg) => value.update(arg),
    append: (arg) => list.appendValue(arg),
    put: (arg) => list.put([arg]),
    empty: () => list.put([]),
    map: (arg) => map.updateValue(arg, { times: (map.getValue(arg)?.times ?? 0) + 1 }),
    unmap: (arg) => map.removeKey(arg),
    clear: () => [value, list, map].map((state) => state.clear()),
    timer: ({ n }) => handle.registerTimer(n),
    untimer: ({ n }) => handle.deleteTimer(n),
    declare: () => handle.getValueState("late", "n int"),
  };
  const obey = ({ op, arg }) => operations[op]({ n: arg });
  const report = ({ k }, event, time, timerValues) => {
    const parts = [
      event,
      [value.exists(), list.exists(), map.exists()],
      value.get()?.n ?? null,
      list.get().map(({ n }) => n),
      map
        .iterator()
        .map(([{ n }, { times }]) => [n, times])
        .sort(),
      timeMode === "None" ? [] : handle.listTimers(),
      timerValues.getCurrentWatermarkInMs(),
    ];
    return { k, note: JSON.stringify(parts), time };
  };
  return {
    init(given) {
      handle = given;
      value = handle.getValueState("value", "n int", ttl);
      list = handle.getListState("list", "n int");
      map = handle.getMapState("map", "n int", "times int");
    },
    handleInitialState: (_, row) => obey(row),
    *handleInputRows(key, rows, timerValues) {
      for (const row of rows) {
        obey(row);
        yield report(key, row.op, row.time, timerValues);
      }
    },
    *handleExpiredTimer(key, timerValues, timer) {
      const expiry = timer.getExpiryTimeInMs();
      if (value.exists()) handle.registerTimer(expiry + value.get().n);
      for (const { n } of list.get()) handle.deleteTimer(n);
      yield report(key, "expired", new Date(expiry), timerValues);
    },
  };
}
