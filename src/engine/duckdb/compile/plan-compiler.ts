import { columnSql } from "../../../dialect/storage.js";
import type { Attribute, Resolved } from "../../../plan/resolved-expression.js";
import type { ResolvedRelation, ResolvedRelationOf } from "../../../plan/resolved-relation.js";
import type { Settings } from "../../../plan/settings.js";
import { collectColumnIds, expressionsOf, inputsOf } from "../../../plan/traversal.js";
import { ExpressionCompiler, orderSql } from "./expression-compiler.js";
import { slot } from "./slots.js";

/** A relation whose rows are supplied for each run, as SQL with its columns in order. */
export type InputLeaf = ResolvedRelationOf<"files" | "stream" | "local" | "held">;

/** A SELECT, and the ids of the columns that it has. */
interface Select {
  readonly sql: string;
  readonly ids: readonly number[];
}

const JOIN_KEYWORDS = {
  inner: "JOIN",
  cross: "JOIN",
  left: "LEFT JOIN",
  right: "RIGHT JOIN",
  full: "FULL JOIN",
  semi: "SEMI JOIN",
  anti: "ANTI JOIN",
};

/** Writes the DuckDB SQL of analyzed plans. A column is named by its id, and only columns that are used are selected. */
export class PlanCompiler {
  readonly expressions: ExpressionCompiler;
  /** The leaves met so far, by their slots. */
  readonly leaves = new Map<string, InputLeaf>();

  constructor(settings: Settings) {
    this.expressions = new ExpressionCompiler(settings);
  }

  /** The plan's output in order, as the columns `o0`, `o1` and so on. With no output, it has one dummy column. */
  query(plan: ResolvedRelation): string {
    const columns = plan.output.map((attribute, index) => `${columnSql(attribute)} AS o${index}`);
    return `SELECT ${columns.join(", ") || "NULL"} FROM ${this.from(
      plan,
      plan.output.map(({ id }) => id),
    )}`;
  }

  /** A FROM item that has those of the wanted columns that the plan can give. */
  from(plan: ResolvedRelation, wanted: Iterable<number>): string {
    return `(${this.#select(plan, new Set(wanted)).sql})`;
  }

  #select(plan: ResolvedRelation, wanted: ReadonlySet<number>): Select {
    const sql = (expression: Resolved): string => this.expressions.sql(expression);
    const choose = (
      passed: readonly number[],
      made: readonly (readonly [Attribute, () => string])[],
      rest: string,
    ): Select => {
      const kept = [...new Set(passed)].filter((id) => wanted.has(id));
      const added = made.filter(([{ id }]) => wanted.has(id));
      const list = [
        ...kept.map((id) => columnSql({ id })),
        ...added.map(([attribute, write]) => `${write()} AS ${columnSql(attribute)}`),
      ];
      return {
        sql: `SELECT ${list.join(", ") || "NULL"} FROM ${rest}`,
        ids: [...kept, ...added.map(([{ id }]) => id)],
      };
    };
    const leaf = (from: string): Select =>
      choose(
        plan.output.map(({ id }) => id),
        [],
        plan.output.length > 0 ? `${from} AS t(${plan.output.map(columnSql).join(", ")})` : from,
      );
    const below = (used: readonly Resolved[] = expressionsOf(plan)): Select[] => {
      const ids = used.reduce((all, expression) => collectColumnIds(expression, all), new Set(wanted));
      return inputsOf(plan).map((input) => this.#select(input, ids));
    };

    switch (plan.kind) {
      case "files":
      case "stream":
      case "local":
      case "held": {
        const name = slot(`leaf${this.leaves.size}`);
        this.leaves.set(name, plan);
        return leaf(`(${name})`);
      }
      case "values":
        return leaf(`(VALUES ${plan.rows.map((row) => `(${row.map(sql).join(", ") || "NULL"})`).join(", ")})`);
      case "range":
        return leaf(`range(${plan.start}, ${plan.end}, ${plan.step})`);
      case "project": {
        const used = plan.computed.filter(({ attribute }) => wanted.has(attribute.id));
        const [input] = below(used.map(({ expression }) => expression));
        return used.length === 0
          ? input
          : choose(
              input.ids,
              used.map(({ attribute, expression }) => [attribute, () => sql(expression)]),
              `(${input.sql})`,
            );
      }
      case "filter": {
        const [input] = below();
        return choose(input.ids, [], `(${input.sql}) WHERE ${sql(plan.condition)}`);
      }
      case "sort": {
        const [input] = below();
        return choose(
          input.ids,
          [],
          `(${input.sql}) ORDER BY ${plan.order.map((key) => orderSql(sql(key.child), key)).join(", ")}`,
        );
      }
      case "limit": {
        const [input] = below();
        return choose(input.ids, [], `(${input.sql}) LIMIT ${plan.count ?? "ALL"} OFFSET ${plan.offset}`);
      }
      case "generate": {
        const [input] = below();
        const lists = this.expressions
          .generator(plan.generator)
          .map((list) => (plan.outer ? `CASE WHEN len(${list}) > 0 THEN ${list} ELSE [NULL] END` : list));
        const kept = input.ids.filter((id) => wanted.has(id));
        const list = [
          ...kept.map((id) => columnSql({ id })),
          ...plan.generated.map((attribute, index) => `unnest(${lists[index]}) AS ${columnSql(attribute)}`),
        ];
        return {
          sql: `SELECT ${list.join(", ")} FROM (${input.sql})`,
          ids: [...kept, ...plan.generated.map(({ id }) => id)],
        };
      }
      case "join": {
        const [left, right] = below();
        const ids = plan.type === "semi" || plan.type === "anti" ? left.ids : [...left.ids, ...right.ids];
        return choose(
          ids,
          [],
          `(${left.sql}) ${JOIN_KEYWORDS[plan.type]} (${right.sql}) ON ${plan.condition ? sql(plan.condition) : "true"}`,
        );
      }
      case "setOperation":
        return leaf(
          `(${plan.inputs.map((input) => `(${this.query(input)})`).join(` ${plan.operator.toUpperCase()}${plan.all ? " ALL" : ""} `)})`,
        );
      case "aggregate": {
        const used = expressionsOf(plan).reduce(
          (all, expression) => collectColumnIds(expression, all),
          new Set<number>(),
        );
        const list = [...plan.groups, ...plan.aggregates].map(({ expression }) => sql(expression));
        const groupBy = plan.groups.map((_, index) => index + 1).join(", ") || "()";
        return leaf(
          `(SELECT ${list.join(", ") || "count(*)"} FROM ${this.from(plan.input, used)} GROUP BY ${groupBy})`,
        );
      }
      case "deduplicate": {
        const ids = [...new Set(plan.output.map(({ id }) => id))];
        return choose(
          ids,
          [],
          `(SELECT DISTINCT ${ids.map((id) => columnSql({ id })).join(", ")} FROM ${this.from(plan.input, ids)})`,
        );
      }
    }
  }
}
