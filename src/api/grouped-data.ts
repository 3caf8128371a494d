import { MillraceError } from "../errors/millrace-error.js";
import { isNumeric, T, typeSql } from "../plan/data-type.js";
import { alias, call, column, type Expression, literal } from "../plan/expression.js";
import type { Relation } from "../plan/relation.js";
import { sameName } from "../plan/settings.js";
import { callError, checkText, isPlainObject, type Listed, listed } from "./arguments.js";
import { type Column, type ColumnOrName, columnOnly, columnOrName, type Literal, operand } from "./column.js";
import type { DataFrame } from "./data-frame.js";

/** @internal */
export interface Grouping {
  readonly groups: readonly Expression[];
  readonly groupingSets?: readonly (readonly number[])[];
  readonly pivot?: { readonly column: Expression; readonly values?: readonly Expression[] };
}

/** Aggregates as Columns, or as one object from column names to function names. */
export type Aggregates = Listed<Column> | readonly [Readonly<Record<string, string>>];

const SHORT_NAMES: Readonly<Record<string, string>> = { average: "avg", mean: "avg", std: "stddev", size: "count" };

/** A DataFrame's rows in groups, waiting for aggregates. */
export class GroupedData {
  readonly #frame: DataFrame;
  readonly #grouping: Grouping;

  /** @internal */
  constructor(frame: DataFrame, grouping: Grouping) {
    this.#frame = frame;
    this.#grouping = grouping;
  }

  agg(...exprs: Aggregates): DataFrame {
    const [first] = exprs;
    const aggregates = isPlainObject(first)
      ? Object.entries(first).map(([name, fn]) => namedAggregate(checkText("An aggregate's name", fn), name))
      : listed(exprs as Listed<Column>).map((aggregate) => columnOnly("An aggregate", aggregate));
    if (aggregates.length === 0) throw callError("CANNOT_BE_EMPTY", "agg() needs at least one aggregate.");
    return this.#frame.derive(this.#plan(aggregates));
  }

  count(): DataFrame {
    return this.#frame.derive(this.#plan([alias(call("count", literal(1, T.int)), "count")]));
  }

  /** With no names, this and its like take every numeric column. */
  sum(...cols: string[]): DataFrame {
    return this.#numeric("sum", cols);
  }

  avg(...cols: string[]): DataFrame {
    return this.#numeric("avg", cols);
  }

  mean(...cols: string[]): DataFrame {
    return this.#numeric("avg", cols);
  }

  min(...cols: string[]): DataFrame {
    return this.#numeric("min", cols);
  }

  max(...cols: string[]): DataFrame {
    return this.#numeric("max", cols);
  }

  /** Makes a column of each value. With no `values`, a query finds them first. */
  pivot(pivotCol: ColumnOrName, values?: readonly Literal[]): GroupedData {
    const { groups, groupingSets, pivot } = this.#grouping;
    if (pivot) throw callError("REPEATED_CLAUSE", "A grouping takes only one pivot().");
    if (groupingSets) throw callError("UNSUPPORTED_FEATURE.PIVOT_AFTER_GROUP_BY", "pivot() must follow groupBy().");
    return new GroupedData(this.#frame, {
      groups,
      pivot: { column: columnOrName(pivotCol), values: values?.map(operand) },
    });
  }

  #plan(aggregates: readonly Expression[]): Relation {
    const { groups, groupingSets, pivot } = this.#grouping;
    const input = this.#frame.plan;
    if (pivot) return { kind: "pivot", input, groups, ...pivot, aggregates };
    return { kind: "aggregate", input, groups, groupingSets, columns: [...groups, ...aggregates] };
  }

  #numeric(fn: string, names: readonly string[]): DataFrame {
    const named = listed(names).map((name) => call(fn, columnOrName(name)));
    return this.#frame.bySchema((fields, settings) => {
      const wrong = fields.find(
        ({ name, type }) => !isNumeric(type) && names.some((given) => sameName(given, name, settings)),
      );
      if (wrong) {
        const message = `${fn}() takes numeric columns, but \`${wrong.name}\` is ${typeSql(wrong.type)}. Use agg(F.${fn}(…)).`;
        throw new MillraceError("DATATYPE_MISMATCH.UNEXPECTED_INPUT_TYPE", message);
      }
      const numeric = fields.filter(({ type }) => isNumeric(type));
      return this.#plan(named.length > 0 ? named : numeric.map(({ name }) => call(fn, column(name))));
    });
  }
}

function namedAggregate(given: string, name: string): Expression {
  const fn = given.toLowerCase();
  return call(Object.hasOwn(SHORT_NAMES, fn) ? SHORT_NAMES[fn] : fn, columnOrName(name));
}
