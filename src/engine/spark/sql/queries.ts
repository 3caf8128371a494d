// Spark Connect's relations are the DataFrame API's, and have no WITH, HAVING, ordinals or lateral views. So the plans
// that the parser makes are written back as SQL, each clause where the parser found it.
import type { Relation, RelationOf } from "../../../plan/relation.js";
import { quoted } from "../../../sql/print.js";
import { ExpressionPrinter } from "./expressions.js";
import { quotedList, quotedPath } from "./literals.js";

/** What stands in a FROM clause, and the name under which the query knows it if that is another. */
export interface Source {
  readonly text: string;
  readonly alias?: string;
}

export interface QueryContext {
  /** Where the server has a table, or a plan that SQL cannot write. */
  source(plan: Relation): Source;
  isUserFunction(name: string): boolean;
}

const JOINS = {
  inner: "",
  cross: "CROSS ",
  left: "LEFT ",
  right: "RIGHT ",
  full: "FULL ",
  semi: "LEFT SEMI ",
  anti: "LEFT ANTI ",
};
const SELECTS: readonly string[] = ["hint", "deduplicate", "project", "aggregate"];
const CLAUSES: readonly string[] = ["with", "limit", "offset", "sort", "repartition"];

/** A DataFrame that was given as a parameter is not the parser's. */
function isParsed(plan: Relation): boolean {
  return plan.origin?.kind === "sql";
}

function isQuery(plan: Relation): boolean {
  return isParsed(plan) && [...SELECTS, ...CLAUSES, "setOperation"].includes(plan.kind);
}

export class QueryPrinter {
  readonly expressions: ExpressionPrinter;
  readonly #context: QueryContext;

  constructor(context: QueryContext) {
    this.#context = context;
    this.expressions = new ExpressionPrinter({
      query: (query) => this.query(query),
      isUserFunction: context.isUserFunction,
    });
  }

  query(plan: Relation): string {
    if (plan.kind !== "with") return this.#body(plan);
    const tables = plan.tables.map(({ name, columns, maxRecursionLevel, query }) => {
      const levels = maxRecursionLevel === undefined ? "" : ` MAX RECURSION LEVEL ${maxRecursionLevel}`;
      return `${quoted(name)}${columns ? quotedList(columns) : ""}${levels} AS (${this.query(query)})`;
    });
    return `WITH ${plan.recursive ? "RECURSIVE " : ""}${tables.join(", ")} ${this.#body(plan.input)}`;
  }

  #body(whole: Relation): string {
    const { expressions } = this;
    let plan = whole;
    let [paging, ordering] = ["", ""];
    if (plan.kind === "limit" && isParsed(plan))
      [paging, plan] = [` LIMIT ${expressions.print(plan.count)}`, plan.input];
    if (plan.kind === "offset" && isParsed(plan))
      [paging, plan] = [`${paging} OFFSET ${expressions.print(plan.count)}`, plan.input];
    if (plan.kind === "sort" && isParsed(plan))
      [ordering, plan] = [
        ` ${plan.withinPartitions ? "SORT" : "ORDER"} BY ${expressions.order(plan.order)}`,
        plan.input,
      ];
    if (plan.kind === "repartition" && isParsed(plan) && !ordering.startsWith(" ORDER"))
      [ordering, plan] = [` DISTRIBUTE BY ${expressions.list(plan.by)}${ordering}`, plan.input];
    return this.#term(plan) + ordering + paging;
  }

  #term(plan: Relation): string {
    if (plan.kind === "values") return this.#source(plan).text;
    if (!isQuery(plan)) return `SELECT * FROM ${this.#from(plan)}`;
    if (SELECTS.includes(plan.kind)) return this.#select(plan);
    if (plan.kind !== "setOperation") return `(${this.query(plan)})`;
    const { left, operator, all, right } = plan;
    const first =
      left.kind === "setOperation" && left.operator === operator ? this.#term(left) : `(${this.query(left)})`;
    return `${first} ${operator.toUpperCase()} ${all ? "ALL" : "DISTINCT"} (${this.query(right)})`;
  }

  #select(whole: Relation): string {
    const { expressions } = this;
    const parts = ["SELECT"];
    let plan = whole;
    for (; plan.kind === "hint"; plan = plan.input) {
      parts.push(
        `/*+ ${quoted(plan.name)}${plan.parameters.length > 0 ? `(${expressions.list(plan.parameters)})` : ""} */`,
      );
    }
    if (plan.kind === "deduplicate") parts.push("DISTINCT");
    const select = (plan.kind === "deduplicate" ? plan.input : plan) as RelationOf<"project" | "aggregate">;
    const { input } = select;
    const from = input.kind === "filter" ? input.input : input;
    parts.push(expressions.list(select.columns));
    if (from.kind !== "oneRow") parts.push(`FROM ${this.#from(from)}`);
    if (input.kind === "filter") parts.push(`WHERE ${expressions.print(input.condition)}`);
    if (select.kind === "aggregate") parts.push(`GROUP BY ${this.#groups(select)}`);
    if (select.having) parts.push(`HAVING ${expressions.print(select.having)}`);
    return parts.join(" ");
  }

  #groups({ groups, groupingSets }: RelationOf<"aggregate">): string {
    if (groups === "all") return "ALL";
    const sets = groupingSets?.map((set) => `(${this.expressions.list(set.map((position) => groups[position]))})`);
    return `${this.expressions.list(groups)}${sets ? ` GROUPING SETS (${sets.join(", ")})` : ""}`;
  }

  #from(plan: Relation): string {
    const { expressions } = this;
    if (!isParsed(plan)) return this.#primary(plan);
    switch (plan.kind) {
      case "join": {
        const { left, right, type, condition, using, lateral } = plan;
        const join = `${using === "natural" ? "NATURAL " : ""}${JOINS[type]}JOIN${lateral ? " LATERAL" : ""}`;
        const criteria = condition
          ? ` ON ${expressions.print(condition)}`
          : typeof using === "object"
            ? ` USING ${quotedList(using)}`
            : "";
        return `${this.#from(left)} ${join} ${this.#primary(right)}${criteria}`;
      }
      case "lateralView": {
        const { input, outer, generator, qualifier = "", names } = plan;
        const from = input.kind === "oneRow" ? "(SELECT 1 AS `one row`) AS `one row`" : this.#from(input);
        const columns = names.length > 0 ? ` AS ${names.map(quoted).join(", ")}` : "";
        return `${from} LATERAL VIEW ${outer ? "OUTER " : ""}${expressions.print(generator)} ${quoted(qualifier)}${columns}`;
      }
      case "pivot": {
        const { input, aggregates, column, values = [] } = plan;
        const keys = expressions.list(column.kind === "call" ? column.args : [column]);
        return `${this.#from(input)} PIVOT (${expressions.list(aggregates)} FOR (${keys}) IN (${expressions.list(values)}))`;
      }
      case "unpivot":
        return this.#unpivot(plan);
      default:
        return this.#primary(plan);
    }
  }

  #unpivot({ input, values = [], valueColumns, nameColumn, includeNulls }: RelationOf<"unpivot">): string {
    const several = valueColumns.length > 1 || values.some(({ columns }) => columns.length > 1);
    const group = (text: string): string => (several ? `(${text})` : text);
    const items = values.map(
      ({ columns, label }) =>
        group(this.expressions.list(columns)) + (label === undefined ? "" : ` AS ${quoted(label)}`),
    );
    const clause = `${group(valueColumns.map(quoted).join(", "))} FOR ${quoted(nameColumn)} IN (${items.join(", ")})`;
    return `${this.#from(input)} UNPIVOT ${includeNulls ? "INCLUDE" : "EXCLUDE"} NULLS (${clause})`;
  }

  #primary(plan: Relation): string {
    if (plan.kind !== "alias" || plan.origin?.kind === "call") {
      const { text, alias } = this.#source(plan);
      return alias === undefined ? text : `${text} AS ${quoted(alias)}`;
    }
    const { input, name } = plan;
    if (input.kind === "toDF") return `${this.#source(input.input).text} AS ${quoted(name)}${quotedList(input.names)}`;
    return `${this.#source(input).text} AS ${quoted(name)}`;
  }

  #source(plan: Relation): Source {
    const { expressions } = this;
    if (plan.origin?.kind === "call") return this.#context.source(plan);
    switch (plan.kind) {
      case "values":
        return { text: `VALUES ${plan.rows.map((row) => expressions.row(row)).join(", ")}` };
      case "tableFunction":
        return { text: `${quotedPath(plan.name.split("."))}(${expressions.list(plan.args)})` };
      case "toDF":
        return { text: `(SELECT * FROM (${this.query(plan.input)}) AS named${quotedList(plan.names)})` };
      case "watermark": {
        const { input, eventTime, delay } = plan;
        const computed = input.kind === "withColumns" ? input : undefined;
        const time = (computed ? `${expressions.print(computed.columns[0][1])} AS ` : "") + quotedPath(eventTime);
        return this.#withClause(computed?.input ?? input, `WATERMARK ${time} DELAY OF INTERVAL ${delay}`);
      }
      case "sample": {
        const percent = (100 * plan.upper).toFixed(15);
        return this.#withClause(
          plan.input,
          `TABLESAMPLE (${percent} PERCENT)${plan.seed === undefined ? "" : ` REPEATABLE (${plan.seed})`}`,
        );
      }
      case "alias":
      case "join":
      case "pivot":
      case "unpivot":
      case "lateralView":
        return { text: plan.kind === "lateralView" ? `(${this.query(plan)})` : `(${this.#from(plan)})` };
      default:
        if (plan.kind === "limit" && plan.input.kind === "table")
          return this.#withClause(plan.input, `TABLESAMPLE (${expressions.print(plan.count)} ROWS)`);
        return isQuery(plan) ? { text: `(${this.query(plan)})` } : this.#context.source(plan);
    }
  }

  /** These clauses stand between a table and its alias. */
  #withClause(input: Relation, clause: string): Source {
    const { text, alias } = this.#source(input);
    const takesOne = input.kind === "table" || (text.startsWith("(") && text.endsWith(")") && input.kind !== "sample");
    return { text: `${takesOne ? text : `(SELECT * FROM ${text})`} ${clause}`, alias };
  }
}
