// The twins of test/oracle/programs/stream_processors.py, which says what each does.

class Total {
  init(handle) {
    this.total = handle.getValueState("total", "int");
  }

  handleInitialState(_key, { city }) {
    this.total.update(city.length);
  }

  *handleInputRows({ k }, rows) {
    const total = rows.reduce((sum, { v }) => sum + v, this.total.get() ?? 0);
    if (total >= 10) this.total.clear();
    else this.total.update(total);
    yield { k, note: String(total) };
  }
}

class History {
  init(handle) {
    this.values = handle.getListState("values", "int");
    this.counts = handle.getMapState("counts", "int", "int");
  }

  *handleInputRows({ k }, rows) {
    for (const { v } of rows) {
      if (v === 0) this.values.clear();
      else if (v < 0) this.counts.removeKey(-v);
      else {
        this.values.appendValue(v);
        this.counts.updateValue(v, (this.counts.getValue(v) ?? 0) + 1);
      }
    }
    const counts = this.counts.iterator().map(([v, n]) => `${v}x${n}`);
    yield { k, note: this.values.get().join(" ") };
    yield { k, note: counts.sort().join(" ") };
  }
}

class Alarms {
  init(handle) {
    this.handle = handle;
  }

  *handleInputRows({ k }, rows, timerValues) {
    for (const { v } of rows) this.handle[v > 0 ? "registerTimer" : "deleteTimer"](Math.abs(v) * 1000);
    const timers = this.handle.listTimers().sort((a, b) => a - b);
    yield { k, note: `at ${timerValues.getCurrentWatermarkInMs()} has ${timers.join(" ")}` };
  }

  *handleExpiredTimer({ k }, timerValues, expiredTimerInfo) {
    const expiry = expiredTimerInfo.getExpiryTimeInMs();
    if (k === "again") this.handle.registerTimer(expiry + 100_000);
    yield { k, note: `at ${timerValues.getCurrentWatermarkInMs()} fired ${expiry}` };
  }
}

class Latest {
  *handleInputRows({ k }, rows) {
    yield { k, at: rows.at(-1).ts };
  }
}

function transform(Processor, outputStructType = "k STRING, note STRING") {
  return (groups, outputMode, timeMode, initialState, eventTimeColumnName) =>
    groups.transformWithState(new Processor(), {
      outputStructType,
      outputMode,
      timeMode,
      initialState,
      eventTimeColumnName,
    });
}

export const PROCESSORS = {
  total: transform(Total),
  history: transform(History),
  alarms: transform(Alarms),
  latest: transform(Latest, "k STRING, at TIMESTAMP"),
};
