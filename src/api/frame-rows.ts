import { callOrigin } from "../errors/origin.js";
import { isOrderable, T } from "../plan/data-type.js";
import { call, column, literal } from "../plan/expression.js";
import type { Relation, RelationOf } from "../plan/relation.js";
import { parseColumnName, parseExpression } from "../sql/parse.js";
import {
  callError,
  checkFraction,
  checkText,
  checkWhole,
  type Keywords,
  keywords,
  type Listed,
  listed,
  seedOf,
  textList,
  wrongArgument,
} from "./arguments.js";
import { rowTest } from "./closures.js";
import {
  type Column,
  type ColumnOrName,
  columnOnly,
  columnOrName,
  type Operand,
  operand,
  sortOrderOf,
} from "./column.js";
import { overColumns } from "./each-column.js";
import { FrameActions } from "./frame-actions.js";
import { DataFrameNaFunctions, type DropArguments, type FillArguments, type ReplaceArguments } from "./na.js";
import { type Observation, observePlan } from "./observation.js";
import { type SortList, sortOrders } from "./ordering.js";
import type { CheckedList, Typed } from "./typing/columns.js";
import { checkFunction } from "./udf.js";
import type { Row } from "./values/to-javascript.js";

export interface SampleOptions {
  readonly withReplacement?: boolean;
  readonly fraction?: number;
  /** With none, one is drawn now, so the DataFrame has the same rows each time it runs. */
  readonly seed?: number | bigint;
}

type Partitioning = [numPartitions: number, ...Listed<ColumnOrName>] | [...Listed<ColumnOrName>];

/** The transformations of a DataFrame that keep its columns: they choose, order or place its rows. */
export abstract class FrameRows<R extends Row> extends FrameActions<R> {
  /** @internal */
  protected abstract withPlan(plan: Relation): FrameRows<R>;

  alias(name: string): this {
    return this.#next({ kind: "alias", input: this.plan, name: checkText("An alias", name) });
  }

  /**
   * Computes aggregates over the rows that pass this point. An Observation gets those of the first action, and under a
   * name, those of each batch of a stream appear in its progress.
   */
  observe(observation: Observation | string, ...exprs: Listed<Column>): this {
    return this.#next(observePlan(this, observation, listed(exprs)));
  }

  /** Keeps the rows that pass a Column, a SQL expression or a JavaScript function. */
  filter(condition: Column | string | ((row: R) => unknown)): this {
    const wanted = "a Column, SQL text or a function";
    const test =
      typeof condition === "function"
        ? rowTest(condition)
        : typeof condition === "string"
          ? parseExpression(condition)
          : columnOnly("A condition", condition, wanted);
    return this.#next({ kind: "filter", input: this.plan, condition: test });
  }

  where(condition: Column | string | ((row: R) => unknown)): this {
    return this.filter(condition);
  }

  sort<Self extends Row, const Keys extends SortList>(
    this: this & Typed<Self>,
    ...cols: CheckedList<Self, Keys>
  ): this {
    return this.#next({ kind: "sort", input: this.plan, order: sortOrders(cols) });
  }

  orderBy<Self extends Row, const Keys extends SortList>(
    this: this & Typed<Self>,
    ...cols: CheckedList<Self, Keys>
  ): this {
    return this.sort<Self, Keys>(...cols);
  }

  sortWithinPartitions<Self extends Row, const Keys extends SortList>(
    this: this & Typed<Self>,
    ...cols: CheckedList<Self, Keys>
  ): this {
    return this.#next({ kind: "sort", input: this.plan, order: sortOrders(cols), withinPartitions: true });
  }

  limit(num: number): this {
    return this.#next({ kind: "limit", input: this.plan, count: literal(checkWhole("The limit", num), T.int) });
  }

  offset(num: number): this {
    return this.#next({ kind: "offset", input: this.plan, count: literal(checkWhole("The offset", num), T.int) });
  }

  distinct(): this {
    return this.#next({ kind: "deduplicate", input: this.plan });
  }

  /** Keeps one row for each value of the columns, or of all columns. */
  dropDuplicates<Self extends Row, const Names extends Listed<string>>(
    this: this & Typed<Self>,
    ...subset: CheckedList<Self, Names>
  ): this {
    const columns = subset.length > 0 ? textList("subset", listed(subset as Listed<string>)) : undefined;
    return this.#next({ kind: "deduplicate", input: this.plan, columns });
  }

  /**
   * On a stream with a watermark, keeps the first row of each key, and forgets the key once the watermark is more than
   * its delay past that row's event time.
   */
  dropDuplicatesWithinWatermark<Self extends Row, const Names extends Listed<string>>(
    this: this & Typed<Self>,
    ...subset: CheckedList<Self, Names>
  ): this {
    const columns = subset.length > 0 ? textList("subset", listed(subset as Listed<string>)) : undefined;
    return this.#next({ kind: "deduplicate", input: this.plan, columns, form: "withinWatermark" });
  }

  /** Says how far behind the latest event time a row may arrive, as in "10 minutes". Older state is then let go. */
  withWatermark(eventTime: string, delayThreshold: string): this {
    return this.#next({
      kind: "watermark",
      input: this.plan,
      eventTime: parseColumnName(checkText("The event time column", eventTime)),
      delay: checkText("The delay", delayThreshold),
    });
  }

  /** The rows of both, with columns matched by position. Duplicates stay. */
  union(other: FrameActions<Row>): this {
    return this.#combine("union", true, other);
  }

  unionAll(other: FrameActions<Row>): this {
    return this.union(other);
  }

  intersect(other: FrameActions<Row>): this {
    return this.#combine("intersect", false, other);
  }

  intersectAll(other: FrameActions<Row>): this {
    return this.#combine("intersect", true, other);
  }

  /** The distinct rows that are not in the other, as EXCEPT gives. */
  subtract(other: FrameActions<Row>): this {
    return this.#combine("except", false, other);
  }

  exceptAll(other: FrameActions<Row>): this {
    return this.#combine("except", true, other);
  }

  /** Keeps each row with the chance `fraction`. */
  sample(fraction: number, ...args: Keywords<SampleOptions, ["seed"]>): this;
  sample(...args: Keywords<SampleOptions, ["withReplacement", "fraction", "seed"]>): this;
  sample(...args: unknown[]): this {
    const names =
      typeof args[0] === "number"
        ? (["fraction", "seed", "withReplacement"] as const)
        : (["withReplacement", "fraction", "seed"] as const);
    const { withReplacement = false, fraction, seed } = keywords<SampleOptions>("sample", args, names);
    const upper = checkFraction("The fraction", fraction, withReplacement ? Number.MAX_VALUE : 1);
    return this.#next({ kind: "sample", input: this.plan, lower: 0, upper, withReplacement, seed: seedOf(seed) });
  }

  /** Deals the rows out at random, in proportion to the weights. Every row is in exactly one part. */
  randomSplit(weights: readonly number[], ...args: Keywords<Pick<SampleOptions, "seed">, ["seed"]>): this[] {
    const valid = Array.isArray(weights) && weights.every((weight) => Number.isFinite(weight) && weight >= 0);
    const total = valid ? weights.reduce((sum, weight) => sum + weight, 0) : 0;
    if (total === 0) throw wrongArgument("The weights", "numbers that are 0 or more, and not all 0", weights);
    const seed = seedOf(keywords<SampleOptions>("randomSplit", args, ["seed"]).seed);
    const input = inStableOrder(this.plan);
    let lower = 0;
    return weights.map((weight) => {
      const part = this.#next({
        kind: "sample",
        input,
        lower,
        upper: lower + weight / total,
        withReplacement: false,
        seed,
      });
      lower += weight / total;
      return part;
    });
  }

  get na(): DataFrameNaFunctions<this> {
    return new DataFrameNaFunctions(this.plan, (plan) => this.#next(plan));
  }

  dropna(...args: DropArguments): this {
    return this.na.drop(...args);
  }

  fillna(...args: FillArguments): this {
    return this.na.fill(...args);
  }

  replace(...args: ReplaceArguments): this {
    return this.na.replace(...args);
  }

  /** A hint such as "broadcast". `explain()` shows what came of it. */
  hint(name: string, ...parameters: Listed<Operand>): this {
    const given = listed(parameters).map((item) => (typeof item === "string" ? column(item) : operand(item)));
    return this.#next({
      kind: "hint",
      input: this.plan,
      name: checkText("A hint", name).toLowerCase(),
      parameters: given,
    });
  }

  /** Deals rows out in turn, or with columns puts each row in the partition that Spark's hash would choose. */
  repartition(...args: Partitioning): this {
    const { count, keys } = partitioning(args);
    const by = keys.map(columnOrName);
    return this.#next({
      kind: "repartition",
      input: this.plan,
      method: by.length > 0 ? "hash" : "roundRobin",
      count,
      by,
    });
  }

  /** Gives each partition a stretch of the sorted rows. */
  repartitionByRange(...args: Partitioning): this {
    const { count, keys } = partitioning(args);
    if (keys.length === 0) throw callError("CANNOT_BE_EMPTY", "repartitionByRange() needs at least one column.");
    const by = keys.map((key) => ({ ...sortOrderOf(key), kind: "sortOrder" }) as const);
    return this.#next({ kind: "repartition", input: this.plan, method: "range", count, by });
  }

  /** Puts each row in the partition that an INT column names, modulo `numPartitions`. A null names the first. */
  repartitionById(numPartitions: number, partitionIdCol: ColumnOrName): this {
    const count = checkWhole("The number of partitions", numPartitions, 1);
    return this.#next({
      kind: "repartition",
      input: this.plan,
      method: "id",
      count,
      by: [columnOrName(partitionIdCol)],
    });
  }

  /** Merges partitions until there are no more than this many. With 1, a writer makes one file. */
  coalesce(numPartitions: number): this {
    const count = checkWhole("The number of partitions", numPartitions, 1);
    return this.#next({ kind: "repartition", input: this.plan, method: "coalesce", count, by: [] });
  }

  /** Computes the rows now, and gives a DataFrame that reads them and has none of this one's plan. */
  async localCheckpoint(): Promise<this> {
    // It gets no origin, whose stack would keep this DataFrame and its own checkpoints alive.
    return this.withPlan((await this.session.engine.snapshot(this.plan)).plan) as this;
  }

  /** The same as `localCheckpoint`: the rows last no longer than the session. */
  checkpoint(): Promise<this> {
    return this.localCheckpoint();
  }

  /** Calls a function with each partition's rows, for `for await`, and waits for it before the next. */
  async foreachPartition(f: (rows: AsyncIterable<R>) => unknown): Promise<void> {
    checkFunction("The argument of foreachPartition()", f);
    const { plan: input, partitions, release } = await this.session.engine.snapshot(this.plan);
    try {
      for (let partition = 0; partition < partitions; partition++) {
        const condition = call("=", call("spark_partition_id"), literal(partition, T.int));
        const rows = this.withPlan({ kind: "filter", input, condition }).toLocalIterator();
        try {
          await f(rows);
        } finally {
          await rows.return();
        }
      }
    } finally {
      await release();
    }
  }

  /** Whether the two have the same analyzed plan, apart from the names of columns. */
  async sameSemantics(other: FrameActions<Row>): Promise<boolean> {
    const { left, right } = this.sides(other);
    return this.session.engine.samePlan(left, right);
  }

  /** Calls a function with this DataFrame, which lets your own steps stand in a chain. */
  transform<Args extends unknown[], Result>(func: (frame: this, ...args: Args) => Result, ...args: Args): Result {
    return func(this, ...args);
  }

  /** @internal */
  protected sides(other: unknown): Pick<RelationOf<"join">, "left" | "right"> {
    if (!(other instanceof FrameActions)) throw wrongArgument("The other side", "a DataFrame", other);
    if (other.session.engine !== this.session.engine) {
      throw callError("SESSION_NOT_SAME", "The two DataFrames belong to different sessions.");
    }
    return { left: this.plan, right: other.plan };
  }

  #combine(operator: RelationOf<"setOperation">["operator"], all: boolean, other: unknown): this {
    return this.#next({ kind: "setOperation", operator, all, ...this.sides(other) });
  }

  #next(plan: Relation): this {
    return this.withPlan({ ...plan, origin: callOrigin() }) as this;
  }
}

function partitioning(args: readonly unknown[]): { count?: number; keys: readonly unknown[] } {
  if (args.length === 0) throw callError("CANNOT_BE_EMPTY", "Give the number of partitions, columns, or both.");
  if (typeof args[0] !== "number") return { keys: listed(args) };
  return { count: checkWhole("The number of partitions", args[0], 1), keys: listed(args.slice(1)) };
}

/** The parts of a split are separate queries. They agree only if each sees the rows in the same order. */
function inStableOrder(plan: Relation): Relation {
  return overColumns(plan, ({ input, all, replace }) => {
    const order = all
      .filter(({ type }) => isOrderable(type))
      .map(({ value }) => ({ child: value, descending: false, nullsFirst: true }));
    if (order.length === 0) return plan;
    return { ...replace(() => undefined), input: { kind: "sort", input, order, withinPartitions: true } };
  });
}
