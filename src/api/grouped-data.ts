import { MillraceError } from "../errors/millrace-error.js";
import { isNumeric, T, typeSql } from "../plan/data-type.js";
import { alias, call, column, type Expression, literal } from "../plan/expression.js";
import type { Relation } from "../plan/relation.js";
import { callError, checkText, isPlainObject, type Listed, listed } from "./arguments.js";
import { type Column, type ColumnOrName, columnOnly, columnOrName, type Literal, operand } from "./column.js";
import type { DataFrame } from "./data-frame.js";
import { overColumns } from "./each-column.js";
import type { Grouping } from "./grouping-sets.js";
import type { Schema } from "./schema.js";
import type { StatefulProcessor } from "./streaming/processor/stateful-processor.js";
import { type GroupedRows, type TransformOptions, transformPlan } from "./streaming/processor/transform-plan.js";
import type { CheckedList, Merged, Selected, ValueIn } from "./typing/columns.js";
import type { Flat, Long, RowOf } from "./typing/schemas.js";
import type { Row } from "./values/to-javascript.js";

/** Aggregates as Columns, or as one object from column names to function names. */
export type Aggregates = Listed<Column> | readonly [Readonly<Record<string, string>>];

export type Aggregated<R, Keys, List extends Aggregates> = Merged<
  Keys,
  List extends Listed<Column> ? Selected<R, List> : Row
>;

/** Columns such as `sum(salary)`. Of a DECIMAL they are text, and of any other number a number. */
type Numeric<R, Keys, Fn extends string, Names extends readonly string[]> = Names[number] extends keyof R
  ? [Names[number]] extends [never]
    ? Flat<Keys & Row>
    : string extends Names[number] | keyof Keys
      ? Flat<Keys & Row>
      : Merged<
          Keys,
          { [Name in Names[number] as `${Fn}(${Name})`]: ValueIn<R, Name> | (Fn extends "sum" ? Long : never) | null }
        >
  : Flat<Keys & Row>;

const SHORT_NAMES: ReadonlyMap<string, string> = new Map(
  Object.entries({ average: "avg", mean: "avg", std: "stddev", size: "count" }),
);

/** A DataFrame's rows in groups, waiting for aggregates. `Keys` has the grouping columns. */
export class GroupedData<out R extends Row = Row, out Keys = Row> {
  /** For the compiler only. */
  declare readonly "~types"?: { readonly row: R; readonly keys: Keys };
  readonly #frame: DataFrame;
  readonly #grouping: Grouping;

  /** @internal */
  constructor(frame: DataFrame, grouping: Grouping) {
    this.#frame = frame;
    this.#grouping = grouping;
  }

  agg<Self extends Row, By, const List extends Aggregates>(
    this: GroupedData<Self, By>,
    ...exprs: List
  ): DataFrame<Aggregated<Self, By, List>> {
    const [first] = exprs;
    const aggregates = isPlainObject(first)
      ? Object.entries(first).map(([name, fn]) => namedAggregate(checkText("An aggregate's name", fn), name))
      : listed<unknown>(exprs).map((aggregate) => columnOnly("An aggregate", aggregate));
    if (aggregates.length === 0) throw callError("CANNOT_BE_EMPTY", "agg() needs at least one aggregate.");
    return this.#frame.derive(this.#plan(aggregates));
  }

  count<By>(this: GroupedData<Row, By>): DataFrame<Merged<By, { count: Long }>> {
    return this.#frame.derive(this.#plan([alias(call("count", literal(1, T.int)), "count")]));
  }

  /** With no names, this and its like take every numeric column. */
  sum<Self extends Row, By, const Names extends readonly string[]>(
    this: GroupedData<Self, By>,
    ...cols: CheckedList<Self, Names>
  ): DataFrame<Numeric<Self, By, "sum", Names>> {
    return this.#numeric("sum", cols);
  }

  avg<Self extends Row, By, const Names extends readonly string[]>(
    this: GroupedData<Self, By>,
    ...cols: CheckedList<Self, Names>
  ): DataFrame<Numeric<Self, By, "avg", Names>> {
    return this.#numeric("avg", cols);
  }

  mean<Self extends Row, By, const Names extends readonly string[]>(
    this: GroupedData<Self, By>,
    ...cols: CheckedList<Self, Names>
  ): DataFrame<Numeric<Self, By, "avg", Names>> {
    return this.#numeric("avg", cols);
  }

  min<Self extends Row, By, const Names extends readonly string[]>(
    this: GroupedData<Self, By>,
    ...cols: CheckedList<Self, Names>
  ): DataFrame<Numeric<Self, By, "min", Names>> {
    return this.#numeric("min", cols);
  }

  max<Self extends Row, By, const Names extends readonly string[]>(
    this: GroupedData<Self, By>,
    ...cols: CheckedList<Self, Names>
  ): DataFrame<Numeric<Self, By, "max", Names>> {
    return this.#numeric("max", cols);
  }

  /** Makes a column of each value. With no `values`, a query finds them first. */
  pivot(pivotCol: ColumnOrName, values?: readonly Literal[]): GroupedData<R> {
    const { groups, groupingSets, pivot } = this.#grouping;
    if (pivot) throw callError("REPEATED_CLAUSE", "A grouping takes only one pivot().");
    if (groupingSets) throw callError("UNSUPPORTED_FEATURE.PIVOT_AFTER_GROUP_BY", "pivot() must follow groupBy().");
    return new GroupedData(this.#frame, {
      groups,
      pivot: { column: columnOrName(pivotCol), values: values?.map(operand) },
    });
  }

  /** Runs a processor over each key's rows, with state and timers that last from batch to batch. */
  transformWithState<Self extends Row, By, const Output extends Schema, Initial extends Row = Row>(
    this: GroupedData<Self, By>,
    statefulProcessor: StatefulProcessor<By, Self, Partial<RowOf<Output>>, Initial>,
    options: TransformOptions<Output, GroupedData<Initial, unknown>>,
  ): DataFrame<RowOf<Output>> {
    const rowsOf = (grouped: GroupedData<Row, unknown>): GroupedRows => {
      if (grouped instanceof GroupedData && !grouped.#grouping.pivot && !grouped.#grouping.groupingSets)
        return { input: grouped.#frame.plan, groups: grouped.#grouping.groups };
      throw callError(
        "INVALID_ARGUMENT",
        "transformWithState() needs its input and initial state from a plain groupBy().",
      );
    };
    return this.#frame.derive(transformPlan(rowsOf(this), statefulProcessor, options, rowsOf));
  }

  #plan(aggregates: readonly Expression[]): Relation {
    const { groups, groupingSets, pivot } = this.#grouping;
    const input = this.#frame.plan;
    if (pivot) return { kind: "pivot", input, groups, ...pivot, aggregates };
    return { kind: "aggregate", input, groups, groupingSets, columns: [...groups, ...aggregates] };
  }

  #numeric<Next extends Row>(fn: string, cols: readonly string[]): DataFrame<Next> {
    const names = listed(cols);
    const given = names.map((name) => call(fn, columnOrName(name)));
    const plan = overColumns(this.#frame.plan, ({ all, matching }) => {
      const wrong = names.flatMap(matching).find(({ type }) => !isNumeric(type));
      if (wrong) {
        const found = `\`${wrong.name}\` is ${typeSql(wrong.type)}`;
        const message = `${fn}() takes numeric columns, but ${found}. Use agg(F.${fn}(…)).`;
        throw new MillraceError("DATATYPE_MISMATCH.UNEXPECTED_INPUT_TYPE", message);
      }
      const numeric = all.filter(({ type }) => isNumeric(type));
      return this.#plan(given.length > 0 ? given : numeric.map(({ name }) => call(fn, column(name))));
    });
    return this.#frame.derive(plan);
  }
}

function namedAggregate(given: string, name: string): Expression {
  const fn = given.toLowerCase();
  return call(SHORT_NAMES.get(fn) ?? fn, columnOrName(name));
}
