import { callOrigin } from "../errors/origin.js";
import { T } from "../plan/data-type.js";
import { literal } from "../plan/expression.js";
import type { Relation, RelationOf } from "../plan/relation.js";
import { parseExpression } from "../sql/parse.js";
import { callError, checkText, checkWhole, type Keywords, type Listed, listed, wrongArgument } from "./arguments.js";
import { type Column, type ColumnOrName, columnOnly, columnOrName, namedColumn } from "./column.js";
import { FrameActions } from "./frame-actions.js";
import { type Aggregates, GroupedData } from "./grouped-data.js";
import { type JoinOptions, joinClause } from "./joins.js";
import { type SortArguments, sortOrders } from "./ordering.js";
import { DataStreamWriter } from "./streaming/stream-writer.js";

/** A query over rows with named columns. Transformations are lazy: nothing runs until an action is awaited. */
export class DataFrame extends FrameActions {
  /** Runs a DataFrame that reads a stream, and writes its batches. */
  get writeStream(): DataStreamWriter<DataFrame> {
    return new DataStreamWriter(this.session, this.plan, (plan) => new DataFrame(this.session, plan));
  }

  /** This DataFrame's own column, which tells it from another's of the same name in a join. */
  col(name: string): Column {
    return namedColumn(name, this.plan);
  }

  select(...cols: Listed<ColumnOrName>): DataFrame {
    return this.derive({ kind: "project", input: this.plan, columns: listed(cols).map(columnOrName) });
  }

  selectExpr(...expressions: Listed<string>): DataFrame {
    const columns = listed(expressions).map((text) => parseExpression(checkText("An expression", text)));
    return this.derive({ kind: "project", input: this.plan, columns });
  }

  /** Adds a column, or replaces the one of that name. */
  withColumn(colName: string, col: Column): DataFrame {
    return this.withColumns({ [checkText("A column's name", colName)]: col });
  }

  withColumns(colsMap: Readonly<Record<string, Column>>): DataFrame {
    const columns = Object.entries(colsMap).map(([name, col]) => [name, columnOnly(`\`${name}\``, col)] as const);
    return this.derive({ kind: "withColumns", input: this.plan, columns });
  }

  /** It does nothing if there is no such column. */
  withColumnRenamed(existing: string, name: string): DataFrame {
    return this.withColumnsRenamed({ [checkText("A column's name", existing)]: name });
  }

  withColumnsRenamed(colsMap: Readonly<Record<string, string>>): DataFrame {
    const renames = Object.entries(colsMap).map(([from, to]) => [from, checkText("A column's name", to)] as const);
    return this.derive({ kind: "renameColumns", input: this.plan, renames });
  }

  toDF(...names: string[]): DataFrame {
    return this.derive({
      kind: "toDF",
      input: this.plan,
      names: names.map((name) => checkText("A column's name", name)),
    });
  }

  drop(...cols: ColumnOrName[]): DataFrame {
    const columns = cols.map((col) => (typeof col === "string" ? col : columnOrName(col)));
    return this.derive({ kind: "drop", input: this.plan, columns });
  }

  alias(name: string): DataFrame {
    return this.derive({ kind: "alias", input: this.plan, name: checkText("An alias", name) });
  }

  /** Keeps the rows for which a Column or a SQL expression is true. */
  filter(condition: Column | string): DataFrame {
    const test = typeof condition === "string" ? parseExpression(condition) : columnOnly("A condition", condition);
    return this.derive({ kind: "filter", input: this.plan, condition: test });
  }

  where(condition: Column | string): DataFrame {
    return this.filter(condition);
  }

  sort(...cols: SortArguments): DataFrame {
    return this.derive({ kind: "sort", input: this.plan, order: sortOrders(cols) });
  }

  orderBy(...cols: SortArguments): DataFrame {
    return this.sort(...cols);
  }

  limit(num: number): DataFrame {
    return this.derive({ kind: "limit", input: this.plan, count: literal(checkWhole("The limit", num), T.int) });
  }

  distinct(): DataFrame {
    return this.derive({ kind: "deduplicate", input: this.plan });
  }

  /** Keeps one row for each value of the columns, or of all columns. */
  dropDuplicates(...subset: Listed<string>): DataFrame {
    const columns = listed(subset).map((name) => checkText("A column's name", name));
    return this.derive({ kind: "deduplicate", input: this.plan, columns: subset.length > 0 ? columns : undefined });
  }

  /** The rows of both, with columns matched by position. Duplicates stay. */
  union(other: DataFrame): DataFrame {
    return this.derive({ kind: "setOperation", operator: "union", all: true, ...this.#sides(other) });
  }

  join(other: DataFrame, ...args: Keywords<JoinOptions, ["on", "how"]>): DataFrame {
    return this.derive({ kind: "join", ...this.#sides(other), ...joinClause(args) });
  }

  crossJoin(other: DataFrame): DataFrame {
    return this.derive({ kind: "join", type: "cross", ...this.#sides(other) });
  }

  groupBy(...cols: Listed<ColumnOrName>): GroupedData {
    return new GroupedData(this, { groups: listed(cols).map(columnOrName) });
  }

  /** Aggregates all the rows as one group. */
  agg(...exprs: Aggregates): DataFrame {
    return this.groupBy().agg(...exprs);
  }

  /**
   * A DataFrame of the same session, whose errors point at the user's present call.
   * @internal
   */
  derive(plan: Relation): DataFrame {
    return new DataFrame(this.session, { ...plan, origin: callOrigin() });
  }

  /**
   * A DataFrame whose plan depends on this one's columns, which are known only at analysis.
   * @internal
   */
  bySchema(build: RelationOf<"bySchema">["build"]): DataFrame {
    return this.derive({ kind: "bySchema", input: this.plan, build });
  }

  #sides(other: DataFrame): { left: Relation; right: Relation } {
    if (!(other instanceof DataFrame)) throw wrongArgument("The other side", "a DataFrame", other);
    if (other.session.engine !== this.session.engine) {
      throw callError("SESSION_NOT_SAME", "The two DataFrames belong to different sessions.");
    }
    return { left: this.plan, right: other.plan };
  }
}
