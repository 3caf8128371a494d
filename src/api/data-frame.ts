import { callOrigin } from "../errors/origin.js";
import { alias, call } from "../plan/expression.js";
import type { Relation } from "../plan/relation.js";
import type { ValueRow } from "../plan/value.js";
import { rowsOf } from "../rdd/frames.js";
import { parseExpression } from "../sql/parse.js";
import { checkText, type Keywords, keywords, type Listed, listed, textList } from "./arguments.js";
import { flatMapPlan, mapPlan } from "./closures.js";
import { type Column, type ColumnOrName, columnOnly, columnOrName, namedColumn, regexColumns } from "./column.js";
import type { FrameActions } from "./frame-actions.js";
import { FrameRows } from "./frame-rows.js";
import { type Aggregated, type Aggregates, GroupedData } from "./grouped-data.js";
import { cubeOf, groupingSetsOf, rollupOf } from "./grouping-sets.js";
import { type JoinHow, type JoinOptions, joinClause } from "./joins.js";
import { RDD } from "./rdd/rdd.js";
import { conformedPlan, transposePlan, unpivotPlan } from "./reshaping.js";
import { type Schema, type TypeLike, toFields, toType } from "./schema.js";
import { DataFrameStatFunctions, type Fractions } from "./stat.js";
import { DataStreamWriter } from "./streaming/stream-writer.js";
import { summaryPlan } from "./summary.js";
import type {
  Checked,
  CheckedList,
  ColumnList,
  ColumnOf,
  Dropped,
  Evaluated,
  Joined,
  Merged,
  Named,
  Selected,
  ValueIn,
  WithNulls,
} from "./typing/columns.js";
import type { Long, RowOf } from "./typing/schemas.js";
import type { Row } from "./values/to-javascript.js";
import { rowToObject } from "./values/to-javascript.js";

type OneOrMoreColumns = ColumnOrName | readonly ColumnOrName[];

/**
 * A query over rows with named columns. Transformations are lazy: nothing runs until an action is awaited.
 *
 * `R` is the row, as far as the compiler knows it. Any DataFrame can be assigned to a plain `DataFrame`, whose column
 * names are checked only when it runs.
 */
export class DataFrame<out R extends Row = Row> extends FrameRows<R> {
  /** Runs a DataFrame that reads a stream, and writes its batches. */
  get writeStream(): DataStreamWriter<DataFrame<R>> {
    return new DataStreamWriter(this.session, this.plan, (plan) => this.withPlan(plan));
  }

  /** The rows as an RDD, each in the partition that it has. */
  get rdd(): RDD<R> {
    const { configuration } = this.session.state;
    return new RDD(
      this.session,
      { name: "DataFrame", inputs: [] },
      rowsOf(this.plan, (schema) => rowToObject(schema, configuration.snapshot()) as (row: ValueRow) => R),
    );
  }

  /** This DataFrame's own column, which tells it from another's of the same name in a join. */
  col<Self extends Row, Name extends string>(this: DataFrame<Self>, name: Checked<Self, Name>): ColumnOf<Self, Name> {
    return namedColumn(name, this.plan);
  }

  /** The columns whose names match a JavaScript regular expression, which is written in backticks. */
  colRegex(colName: string): Column {
    return regexColumns(colName, this.plan);
  }

  select<Self extends Row, const List extends ColumnList>(
    this: DataFrame<Self>,
    ...cols: CheckedList<Self, List>
  ): DataFrame<Selected<Self, List>> {
    return this.derive({ kind: "project", input: this.plan, columns: listed<unknown>(cols).map(columnOrName) });
  }

  selectExpr(...expressions: Listed<string>): DataFrame {
    const columns = listed(expressions).map((text) => parseExpression(checkText("An expression", text)));
    return this.derive({ kind: "project", input: this.plan, columns });
  }

  /** Adds a column, or replaces the one of that name. */
  withColumn<Self extends Row, Name extends string, Value>(
    this: DataFrame<Self>,
    colName: Name,
    col: Column<string, Value>,
  ): DataFrame<Merged<Self, Named<Name, Evaluated<Self, Value>>>> {
    return this.#withColumns([[checkText("A column's name", colName), col]]);
  }

  withColumns<Self extends Row, Added extends Readonly<Record<string, Column>>>(
    this: DataFrame<Self>,
    colsMap: Added,
  ): DataFrame<
    Merged<
      Self,
      {
        -readonly [Name in keyof Added]: Added[Name] extends Column<string, infer Value>
          ? Evaluated<Self, Value>
          : never;
      }
    >
  > {
    return this.#withColumns(Object.entries(colsMap));
  }

  /** It does nothing if there is no such column. */
  withColumnRenamed<Self extends Row, Old extends string, New extends string>(
    this: DataFrame<Self>,
    existing: Checked<Self, Old>,
    name: New,
  ): DataFrame<Merged<Dropped<Self, Old>, Named<New, ValueIn<Self, Old>>>> {
    return this.derive(this.withColumnsRenamed({ [checkText("A column's name", existing)]: name }).plan);
  }

  withColumnsRenamed(colsMap: Readonly<Record<string, string>>): DataFrame {
    const renames = Object.entries(colsMap).map(([from, to]) => [from, checkText("A column's name", to)] as const);
    return this.derive({ kind: "renameColumns", input: this.plan, renames });
  }

  toDF<const Name extends string>(...names: Name[]): DataFrame<Record<Name, unknown>> {
    return this.derive({ kind: "toDF", input: this.plan, names: textList("The names", names) });
  }

  /** Picks, orders and casts the columns to match a schema, which also tells the compiler their types. */
  to<const Given extends Schema>(schema: Given): DataFrame<RowOf<Given>> {
    return this.derive(conformedPlan(this.plan, toFields(schema)));
  }

  drop<Self extends Row, const List extends readonly ColumnOrName[]>(
    this: DataFrame<Self>,
    ...cols: CheckedList<Self, List>
  ): DataFrame<Dropped<Self, List[number]>> {
    const columns = cols.map((col) => (typeof col === "string" ? col : columnOrName(col)));
    return this.derive({ kind: "drop", input: this.plan, columns });
  }

  /** Adds a column that numbers the rows from 0. */
  zipWithIndex<Self extends Row, Name extends string = "index">(
    this: DataFrame<Self>,
    indexColName?: Name,
  ): DataFrame<Merged<Self, Named<Name, Long>>> {
    const index = alias(call("distributed_sequence_id"), checkText("A column's name", indexColName ?? "index"));
    return this.derive({ kind: "project", input: this.plan, columns: [{ kind: "star" }, index] });
  }

  /** Each row as the text of a JSON object, in the column `value`. */
  toJSON(): DataFrame<{ value: string }> {
    const value = alias(call("to_json", call("struct", { kind: "star" })), "value");
    return this.derive({ kind: "project", input: this.plan, columns: [value] });
  }

  /** Turns each row into one of `schema`. With a type that is no struct, the one column is `value`. */
  map<const Given extends TypeLike>(f: (row: R) => unknown, schema: Given): DataFrame<RowOf<Given>> {
    return this.derive(mapPlan(this.plan, f, toType(schema)));
  }

  /** Turns each row into any number of rows of `schema`. */
  flatMap<const Given extends TypeLike>(f: (row: R) => Iterable<unknown>, schema: Given): DataFrame<RowOf<Given>> {
    return this.derive(flatMapPlan(this.plan, f, toType(schema)));
  }

  /** The rows of both, with columns matched by name. */
  unionByName(
    other: FrameActions<Row>,
    ...args: Keywords<{ readonly allowMissingColumns?: false }, ["allowMissingColumns"]>
  ): this;
  unionByName(
    other: FrameActions<Row>,
    ...args: Keywords<{ readonly allowMissingColumns?: boolean }, ["allowMissingColumns"]>
  ): DataFrame;
  unionByName(other: FrameActions<Row>, ...args: unknown[]): FrameActions<Row> {
    const options = keywords<{ allowMissingColumns?: boolean }>("unionByName", args, ["allowMissingColumns"]);
    return this.derive({
      kind: "setOperation",
      operator: "union",
      all: true,
      byName: true,
      ...options,
      ...this.sides(other),
    });
  }

  /** Joins on columns that both sides have, which then show once, or on conditions. `how` is "inner" by default. */
  join<Self extends Row, Other extends Row, Key extends string, How extends JoinHow = "inner">(
    this: DataFrame<Self>,
    other: DataFrame<Other>,
    on: readonly Checked<Self | Other, Key>[],
    how?: How | Pick<JoinOptions<How>, "how">,
  ): DataFrame<Joined<Self, Other, How>>;
  join<Self extends Row, Other extends Row, Key extends string, How extends JoinHow = "inner">(
    this: DataFrame<Self>,
    other: DataFrame<Other>,
    on?: Checked<Self | Other, Key> | Column | readonly Column[] | JoinOptions<How>,
    how?: How | Pick<JoinOptions<How>, "how">,
  ): DataFrame<Joined<Self, Other, How>>;
  join(other: DataFrame, on?: unknown, how?: unknown): DataFrame {
    return this.derive({ kind: "join", ...this.sides(other), ...joinClause(on, how) });
  }

  crossJoin<Self extends Row, Other extends Row>(
    this: DataFrame<Self>,
    other: DataFrame<Other>,
  ): DataFrame<Joined<Self, Other, "cross">> {
    return this.derive({ kind: "join", type: "cross", ...this.sides(other) });
  }

  /** A join whose right side may use this side's columns, marked with `outer()`. */
  lateralJoin<Self extends Row, Other extends Row, How extends JoinHow = "inner">(
    this: DataFrame<Self>,
    other: DataFrame<Other>,
    on?: Column | JoinOptions<How>,
    how?: How | Pick<JoinOptions<How>, "how">,
  ): DataFrame<Joined<Self, Other, How>> {
    return this.derive({ kind: "join", lateral: true, ...this.sides(other), ...joinClause(on, how) });
  }

  groupBy<Self extends Row, const List extends ColumnList>(
    this: DataFrame<Self>,
    ...cols: CheckedList<Self, List>
  ): GroupedData<Self, Selected<Self, List>> {
    return new GroupedData(this, { groups: listed<unknown>(cols).map(columnOrName) });
  }

  /** Groups by all the columns, then by all but the last, and so on down to none. */
  rollup<Self extends Row, const List extends ColumnList>(
    this: DataFrame<Self>,
    ...cols: CheckedList<Self, List>
  ): GroupedData<Self, WithNulls<Selected<Self, List>>> {
    return new GroupedData(this, rollupOf(listed<unknown>(cols).map(columnOrName)));
  }

  /** Groups by every combination of the columns. */
  cube<Self extends Row, const List extends ColumnList>(
    this: DataFrame<Self>,
    ...cols: CheckedList<Self, List>
  ): GroupedData<Self, WithNulls<Selected<Self, List>>> {
    return new GroupedData(this, cubeOf(listed<unknown>(cols).map(columnOrName)));
  }

  /** Groups by each of the sets, which are drawn from `cols`. */
  groupingSets(groupingSets: readonly (readonly ColumnOrName[])[], ...cols: Listed<ColumnOrName>): GroupedData<R> {
    return new GroupedData(this, groupingSetsOf(groupingSets, listed(cols)));
  }

  /** Aggregates all the rows as one group. */
  agg<Self extends Row, const List extends Aggregates>(
    this: DataFrame<Self>,
    ...exprs: List
  ): DataFrame<Aggregated<Self, object, List>> {
    return new GroupedData<Self, object>(this, { groups: [] }).agg<Self, object, List>(...exprs);
  }

  /** Makes a row of each of the `values` columns. With null, those are all the columns that are not `ids`. */
  unpivot(
    ids: OneOrMoreColumns,
    values: OneOrMoreColumns | null,
    variableColumnName: string,
    valueColumnName: string,
  ): DataFrame {
    return this.derive(unpivotPlan(this.plan, ids, values, variableColumnName, valueColumnName));
  }

  melt(
    ids: OneOrMoreColumns,
    values: OneOrMoreColumns | null,
    variableColumnName: string,
    valueColumnName: string,
  ): DataFrame {
    return this.unpivot(ids, values, variableColumnName, valueColumnName);
  }

  /** Swaps rows and columns. The values of `indexColumn`, or of the first column, name the new columns. */
  transpose(indexColumn?: string): DataFrame {
    return this.derive(transposePlan(this.plan, indexColumn));
  }

  /** The count, mean, stddev, min and max of numeric and string columns. */
  describe(...cols: Listed<string>): DataFrame {
    const names = textList("The columns", listed(cols));
    return this.derive(
      summaryPlan(this.plan, ["count", "mean", "stddev", "min", "max"], names.length > 0 ? names : undefined),
    );
  }

  /** Like `describe`, with quartiles too, or with the statistics that are named, such as "count" and "90%". */
  summary(...statistics: Listed<string>): DataFrame {
    const usual = ["count", "mean", "stddev", "min", "25%", "50%", "75%", "max"];
    return this.derive(summaryPlan(this.plan, listed(statistics).length > 0 ? listed(statistics) : usual));
  }

  get stat(): DataFrameStatFunctions<R> {
    return new DataFrameStatFunctions(this);
  }

  approxQuantile(col: string, probabilities: readonly number[], relativeError: number): Promise<number[]>;
  approxQuantile(col: readonly string[], probabilities: readonly number[], relativeError: number): Promise<number[][]>;
  approxQuantile(
    col: string | readonly string[],
    probabilities: readonly number[],
    relativeError: number,
  ): Promise<unknown> {
    return this.stat.approxQuantile(col as string, probabilities, relativeError);
  }

  corr(col1: string, col2: string, method?: "pearson"): Promise<number> {
    return this.stat.corr(col1, col2, method);
  }

  cov(col1: string, col2: string): Promise<number> {
    return this.stat.cov(col1, col2);
  }

  crosstab(col1: string, col2: string): DataFrame {
    return this.stat.crosstab(col1, col2);
  }

  freqItems(cols: readonly string[], support?: number): DataFrame {
    return this.stat.freqItems(cols, support);
  }

  sampleBy(col: ColumnOrName, fractions: Fractions, seed?: number | bigint): DataFrame<R> {
    return this.stat.sampleBy(col, fractions, seed);
  }

  /**
   * A DataFrame of the same session, whose errors point at the user's present call.
   * @internal
   */
  derive<Next extends Row = Row>(plan: Relation): DataFrame<Next> {
    return new DataFrame(this.session, { ...plan, origin: callOrigin() });
  }

  /** @internal */
  protected withPlan(plan: Relation): DataFrame<R> {
    return new DataFrame(this.session, plan);
  }

  #withColumns<Next extends Row>(added: readonly (readonly [string, unknown])[]): DataFrame<Next> {
    const columns = added.map(([name, col]) => [name, columnOnly(`The value of \`${name}\``, col)] as const);
    return this.derive({ kind: "withColumns", input: this.plan, columns });
  }
}
