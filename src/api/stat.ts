import { MillraceError } from "../errors/millrace-error.js";
import { isNumeric, typeSql } from "../plan/data-type.js";
import { callError, checkChoice, checkFraction, checkText, isPlainObject, seedOf, wrongArgument } from "./arguments.js";
import { Column, type ColumnOrName, columnOrName, type Literal, namedColumn } from "./column.js";
import type { DataFrame } from "./data-frame.js";
import { functions as F } from "./functions/index.js";
import type { Row } from "./values/to-javascript.js";

/** The share of rows to keep for each value. An object's keys are strings, so other values need a Map. */
export type Fractions = ReadonlyMap<Literal, number> | Readonly<Record<string, number>>;

/** `df.stat`. */
export class DataFrameStatFunctions<R extends Row = Row> {
  readonly #frame: DataFrame;

  /** @internal */
  constructor(frame: DataFrame) {
    this.#frame = frame;
  }

  /** Quantiles of one column, or of each of several. Nulls and NaNs are left out. */
  approxQuantile(col: string, probabilities: readonly number[], relativeError: number): Promise<number[]>;
  approxQuantile(col: readonly string[], probabilities: readonly number[], relativeError: number): Promise<number[][]>;
  async approxQuantile(
    col: string | readonly string[],
    probabilities: readonly number[],
    relativeError: number,
  ): Promise<unknown> {
    if (!Array.isArray(probabilities)) throw wrongArgument("The probabilities", "an array", probabilities);
    if (!(relativeError >= 0)) throw wrongArgument("The relative error", "0 or more", relativeError);
    const points = F.lit(probabilities.map((point) => checkFraction("A probability", point))).cast("array<double>");
    const accuracy = Math.min(Math.ceil(1 / relativeError), 2 ** 31 - 1);
    const values = await this.#numbers("approxQuantile", [col].flat());
    const quantiles = values.map((value) => F.percentile_approx(F.nanvl(value, null), points, accuracy));
    const [row] = await this.#frame.agg(quantiles).collectArrays();
    const lists = row.map((list) => list ?? []);
    return typeof col === "string" ? lists[0] : lists;
  }

  /** Pearson's correlation. As in Spark, a null counts as 0. */
  async corr(col1: string, col2: string, method: "pearson" = "pearson"): Promise<number> {
    checkChoice("The method", method, ["pearson"]);
    const [a, b] = (await this.#numbers("corr", [col1, col2])).map((value) => F.coalesce(value, 0));
    const spread = F.sqrt(F.var_pop(a).multiply(F.var_pop(b)));
    return (await this.#number(F.try_divide(F.covar_pop(a, b), spread))) ?? Number.NaN;
  }

  /** The sample covariance. As in Spark, a null counts as 0. */
  async cov(col1: string, col2: string): Promise<number> {
    const [a, b] = (await this.#numbers("cov", [col1, col2])).map((value) => F.coalesce(value, 0));
    return (await this.#number(F.covar_samp(a, b))) ?? 0;
  }

  /** How often each pair of values occurs: a row for each value of `col1`, and a column for each of `col2`. */
  crosstab(col1: string, col2: string): DataFrame {
    const text = (name: string): Column =>
      F.when(namedColumn(name).isNull(), "null").otherwise(namedColumn(name).cast("string"));
    const rows = this.#frame.groupBy(text(col1).alias(`${col1}_${col2}`));
    return rows
      .pivot(F.replace(text(col2), F.lit("`")))
      .count()
      .na.fill(0);
  }

  /** One row that lists, for each column, every value found in at least `support` of the rows, and maybe others. */
  freqItems(cols: readonly string[], support = 0.01): DataFrame {
    if (!Array.isArray(cols) || cols.length === 0) throw wrongArgument("The columns", "an array of names", cols);
    if (!(support >= 1e-4 && support <= 1)) throw wrongArgument("The support", "from 0.0001 to 1", support);
    const lists = cols.map((name): DataFrame => {
      const counts = this.#frame.groupBy(namedColumn(name).alias("item")).count();
      // No more than 1 / support values can each have that share of the rows.
      const commonest = counts.orderBy(F.desc("count")).limit(Math.floor(1 / support));
      // A struct keeps a null in the list.
      const items = F.collect_list(F.struct("item")).getField("item");
      return commonest.agg(items.alias(`${checkText("A column's name", name)}_freqItems`));
    });
    return lists.reduce((all, list) => all.crossJoin(list));
  }

  /** A sample with its own fraction for each value of `col`. Values with none are left out. */
  sampleBy(col: ColumnOrName, fractions: Fractions, seed?: number | bigint): DataFrame<R> {
    const entries = fractions instanceof Map ? [...fractions] : isPlainObject(fractions) && Object.entries(fractions);
    if (!entries) throw callError("NOT_DICT", "The fractions must be a Map or an object.");
    const stratum = new Column(columnOrName(col));
    const share = entries.reduce(
      (branches: Column, [value, fraction]) =>
        branches.when(stratum.eqNullSafe(value), checkFraction("A fraction", fraction)),
      F.when(F.lit(false), 0),
    );
    return this.#frame.derive(this.#frame.filter(F.rand(seedOf(seed)).lt(share)).plan);
  }

  async #numbers(method: string, names: readonly string[]): Promise<Column[]> {
    const { fields } = await this.#frame.select(names).schema();
    const wrong = fields.find(({ dataType }) => !isNumeric(dataType.type));
    if (!wrong) return names.map((name) => namedColumn(name).cast("double"));
    const message = `${method}() takes numeric columns, but \`${wrong.name}\` is ${typeSql(wrong.dataType.type)}.`;
    throw new MillraceError("DATATYPE_MISMATCH.UNEXPECTED_INPUT_TYPE", message);
  }

  async #number(aggregate: Column): Promise<number | null> {
    const [[value]] = await this.#frame.agg(aggregate).collectArrays();
    return value as number | null;
  }
}
