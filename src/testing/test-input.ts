import type { DataFrame } from "../api/data-frame.js";
import type { Schema } from "../api/schema.js";
import type { Session } from "../api/session.js";
import type { Row } from "../api/values/to-javascript.js";

/** A stream whose rows a test gives. Like a log, it keeps them through every stop and crash. */
export class TestInput<R extends Row = Row> {
  readonly stream: DataFrame<R>;
  readonly #batches: (readonly unknown[])[] = [];
  readonly #check: (rows: readonly unknown[]) => void;
  #released = 0;
  #wake = (): void => {};

  /** @internal */
  constructor(spark: Session, name: string, schema: Schema) {
    spark.dataSource.register<number, never>({
      name,
      schema,
      streamReader: ({ wake }) => {
        this.#wake = wake;
        return {
          pollInterval: Number.POSITIVE_INFINITY,
          initialOffset: () => 0,
          latestOffset: () => this.#released,
          batchEnd: (start) => start + 1,
          read: (start) => this.#batches[start],
        };
      },
    });
    this.stream = spark.readStream.format(name).load() as DataFrame<R>;
    this.#check = (rows) => void spark.createDataFrame(rows, schema);
  }

  /**
   * Adds one batch of rows, as objects or arrays. The query sees it when the tester is next awaited, together with
   * what was added to the other inputs.
   */
  add(...rows: readonly (Partial<R> | readonly unknown[])[]): void {
    this.#check(rows);
    this.#batches.push(rows);
  }

  /** @internal */
  release(): void {
    if (this.#released === this.#batches.length) return;
    this.#released = this.#batches.length;
    this.#wake();
  }
}
