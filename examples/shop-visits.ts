// Follows each shopper's visit with transformWithState. A visit ends at the checkout, or after ten quiet minutes.
//   millrace run examples/shop-visits.ts
import {
  type ListState,
  Session,
  type StatefulProcessor,
  type StatefulProcessorHandle,
  type ValueState,
} from "millrace";

const QUIET_MS = 10 * 60_000;

type Shopper = { shopper: string | null };
type Click = Shopper & { page: string | null; time: Date | null };
type Visit = Shopper & { pages: string[]; outcome: string };

class Visits implements StatefulProcessor<Shopper, Click, Visit> {
  #handle!: StatefulProcessorHandle;
  #pages!: ListState<string>;
  #deadline!: ValueState<number>;

  init(handle: StatefulProcessorHandle): void {
    this.#handle = handle;
    this.#pages = handle.getListState("pages", "string");
    this.#deadline = handle.getValueState("deadline", "bigint");
  }

  *handleInputRows(key: Shopper, clicks: readonly Click[]): Iterable<Visit> {
    for (const { page, time } of clicks) {
      if (!page || !time) continue;
      // A batch's rows come before its timers, so the quiet spell may be over though its timer has not fired.
      const deadline = this.#deadline.get();
      if (deadline !== null && deadline <= time.getTime()) yield this.#end(key, "left");
      this.#pages.appendValue(page);
      if (page === "checkout") yield this.#end(key, "bought");
      else this.#setDeadline(time.getTime() + QUIET_MS);
    }
  }

  *handleExpiredTimer(key: Shopper): Iterable<Visit> {
    yield this.#end(key, "left");
  }

  #end({ shopper }: Shopper, outcome: string): Visit {
    const pages = this.#pages.get();
    this.#pages.clear();
    this.#setDeadline(null);
    return { shopper, pages, outcome };
  }

  #setDeadline(time: number | null): void {
    for (const timer of this.#handle.listTimers()) this.#handle.deleteTimer(timer);
    if (time === null) {
      this.#deadline.clear();
    } else {
      this.#deadline.update(time);
      this.#handle.registerTimer(time);
    }
  }
}

const clicks = [
  ["ada", "home", "2025-03-01T09:00:00Z"],
  ["bo", "home", "2025-03-01T09:01:00Z"],
  ["ada", "kettles", "2025-03-01T09:02:00Z"],
  ["cy", "lamps", "2025-03-01T09:03:00Z"],
  ["ada", "checkout", "2025-03-01T09:05:00Z"],
  ["bo", "chairs", "2025-03-01T09:06:00Z"],
  ["cy", "home", "2025-03-01T09:30:00Z"],
];

const spark = Session.create({ appName: "shop visits" });
const query = await spark.readStream
  .from(clicks, { schema: "shopper string, page string, time timestamp" })
  .withWatermark("time", "1 minute")
  .groupBy("shopper")
  .transformWithState(new Visits(), {
    outputStructType: "shopper string, pages array<string>, outcome string",
    timeMode: "EventTime",
  })
  .writeStream.foreach(({ shopper, pages, outcome }) => console.log(`${shopper} ${outcome}: ${pages?.join(" > ")}`))
  .start();
await query.awaitTermination();
await spark.stop();
