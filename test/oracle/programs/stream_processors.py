"""The processors that streams/processors.txt uses. test/streaming/scripts/processors.ts has their twins."""
import sys

from pyspark import cloudpickle
from pyspark.sql import Row
from pyspark.sql.streaming import StatefulProcessor

from ._streams import recorder

# Spark's workers cannot import this file.
cloudpickle.register_pickle_by_value(sys.modules[__name__])


class Total(StatefulProcessor):
    """Sums each key's values, and forgets the sum once it reaches 10."""

    def init(self, handle):
        self.total = handle.getValueState("total", "n INT")

    def handleInitialState(self, key, initialState, timerValues):
        self.total.update((len(initialState.city),))

    def handleInputRows(self, key, rows, timerValues):
        total = (self.total.get()[0] if self.total.exists() else 0) + sum(row.v for row in rows)
        if total >= 10:
            self.total.clear()
        else:
            self.total.update((total,))
        yield Row(k=key[0], note=str(total))


class History(StatefulProcessor):
    """Lists each key's values and counts each of them. A 0 empties the list, and a negative value removes a count."""

    def init(self, handle):
        self.values = handle.getListState("values", "v INT")
        self.counts = handle.getMapState("counts", "v INT", "n INT")

    def handleInputRows(self, key, rows, timerValues):
        for row in rows:
            if row.v == 0:
                self.values.clear()
            elif row.v < 0:
                self.counts.removeKey((-row.v,))
            else:
                self.values.appendValue((row.v,))
                count = self.counts.getValue((row.v,))[0] if self.counts.containsKey((row.v,)) else 0
                self.counts.updateValue((row.v,), (count + 1,))
        yield Row(k=key[0], note=" ".join(str(value[0]) for value in self.values.get()))
        yield Row(k=key[0], note=" ".join(sorted(f"{v[0]}x{n[0]}" for v, n in self.counts.iterator())))


class Alarms(StatefulProcessor):
    """Sets a timer at `v` seconds, or deletes the one at `-v` seconds. Key "again" sets another when one fires."""

    def init(self, handle):
        self.handle = handle

    def handleInputRows(self, key, rows, timerValues):
        for row in rows:
            (self.handle.registerTimer if row.v > 0 else self.handle.deleteTimer)(abs(row.v) * 1000)
        timers = " ".join(str(time) for time in sorted(self.handle.listTimers()))
        yield Row(k=key[0], note=f"at {timerValues.getCurrentWatermarkInMs()} has {timers}")

    def handleExpiredTimer(self, key, timerValues, expiredTimerInfo):
        expiry = expiredTimerInfo.getExpiryTimeInMs()
        if key[0] == "again":
            self.handle.registerTimer(expiry + 100000)
        yield Row(k=key[0], note=f"at {timerValues.getCurrentWatermarkInMs()} fired {expiry}")


class Latest(StatefulProcessor):
    """Gives the time of each key's last row in the batch."""

    def init(self, handle):
        pass

    def handleInputRows(self, key, rows, timerValues):
        yield Row(k=key[0], at=list(rows)[-1].ts)


def transform(processor, schema="k STRING, note STRING"):
    return lambda groups, *arguments: groups.transformWithState(processor(), schema, *arguments)


ROCKSDB = "org.apache.spark.sql.execution.streaming.state.RocksDBStateStoreProvider"
record = recorder(
    "processors",
    {"spark.sql.streaming.stateStore.providerClass": ROCKSDB},
    total=transform(Total),
    history=transform(History),
    alarms=transform(Alarms),
    latest=transform(Latest, "k STRING, at TIMESTAMP"),
)
