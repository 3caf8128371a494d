import { literalSql } from "../../../dialect/literal.js";
import { columnSql } from "../../../dialect/storage.js";
import { internalError, unsupported } from "../../../errors/millrace-error.js";
import { castSql } from "../../../functions/casts/cast.js";
import { specialCastSql } from "../../../functions/datetime/literals.js";
import type {
  AggregateFunction,
  AggregateSqlCall,
  AggregateState,
  GeneratorFunction,
  ScalarFunction,
  Script,
  SqlCall,
  SqlContext,
} from "../../../functions/definition.js";
import { orderKeySql } from "../../../functions/ordering.js";
import { lookUpFunction } from "../../../functions/registry.js";
import { builderFor, defaultCastMode, describeCall } from "../../../functions/resolve-call.js";
import { isVolatile } from "../../../functions/volatility.js";
import {
  type Computed,
  directionText,
  type Resolved,
  type ResolvedOf,
  type ResolvedOrder,
} from "../../../plan/resolved-expression.js";
import type { Settings } from "../../../plan/settings.js";
import { contains } from "../../../plan/traversal.js";
import { scriptName } from "../scripts.js";
import { fillSlots, SEED_SLOT, START_TIME_SLOT, slot } from "./slots.js";
import { userScript } from "./user-scripts.js";

/** SQL up to this long is repeated, which is faster to run. Longer SQL is bound once, so that size stays linear. */
const LONGEST_REPEATED = 400;

interface Argument {
  readonly sql: string;
  readonly volatile?: boolean;
}

/** Writes the DuckDB SQL of expressions, and notes the scripts that it calls. */
export class ExpressionCompiler {
  /** By name, since a stream writes the SQL of its scans again for each batch, with new objects for the same scripts. */
  readonly scripts: Map<string, Script>;
  readonly context: SqlContext;
  /** The ids of the parameters of subqueries. */
  readonly outerIds = new Set<number>();
  /** SQL that stands in for a column while `apply` analyzes a call. The ids are negative. */
  readonly #standIns: string[] = [];
  /** SQL for the parameters of lambdas and subqueries, by their ids. */
  readonly #parameters = new Map<number, string>();
  #nextName = 0;

  constructor(settings: Settings, scripts = new Map<string, Script>()) {
    this.scripts = scripts;
    this.context = {
      settings,
      startTime: START_TIME_SLOT,
      seed: SEED_SLOT,
      script: (script, ...args) => {
        this.scripts.set(scriptName(script), script);
        return `${scriptName(script)}(${args.join(", ")})`;
      },
      cast: (sql, from, to, mode = defaultCastMode(settings)) =>
        this.#expand([{ sql }], ([value]) => castSql(value, from, to, mode, this.context)),
      apply: (name, ...args) => {
        const build = builderFor(settings);
        const resolved = args.map((arg): Resolved => {
          if ("value" in arg) return build.literal(arg.value, arg.type);
          return { kind: "column", id: -this.#standIns.push(`(${arg[0]})`), type: arg[1], nullable: true, label: name };
        });
        const sql = this.sql(build.call(name, ...resolved));
        this.#standIns.length -= args.filter((arg) => !("value" in arg)).length;
        return sql;
      },
      bind: (sql, body) => this.#expand([{ sql: `(${sql})` }], ([value]) => body(value)),
      freshName: () => `v${this.#nextName++}`,
    };
  }

  /** The result can stand anywhere without parentheses. */
  sql(expression: Resolved): string {
    switch (expression.kind) {
      case "literal":
        return literalSql(expression.value, expression.type);
      case "column":
        return expression.id < 0
          ? this.#standIns[-expression.id - 1]
          : (this.#parameters.get(expression.id) ?? columnSql(expression));
      case "cast": {
        const { child, type, mode } = expression;
        const special = specialCastSql(expression, this.context);
        if (special) return special;
        return this.#expand([this.#argument(child)], ([value]) => castSql(value, child.type, type, mode, this.context));
      }
      case "call": {
        const entry = lookUpFunction(expression.name) as ScalarFunction;
        return this.#expand(
          expression.args.map((arg) => this.#argument(arg)),
          (args) => entry.sql(args, this.#call(expression)),
        );
      }
      case "aggregate":
        return this.aggregate(expression);
      case "lambda":
        return "";
      case "udf":
        return this.context.script(
          userScript(expression, this.context.settings),
          ...expression.args.map((arg) => this.sql(arg)),
        );
      case "subquery":
        throw unsupported("a subquery in this place", "Select it first, and use its column.");
      default:
        throw internalError(`A ${expression.kind} expression reached the compiler.`);
    }
  }

  /** Lets the subquery that is compiled next use columns of the query around it. */
  pass(parameters: readonly Computed[]): void {
    for (const { attribute, expression } of parameters) {
      this.#parameters.set(attribute.id, this.sql(expression));
      this.outerIds.add(attribute.id);
    }
  }

  /** A key of ORDER BY. `sql` takes the place of the key's own. */
  order(key: ResolvedOrder, sql = this.sql(key.child)): string {
    return `${orderKeySql(sql, key.child.type, this.context)} ${directionText(key)}`;
  }

  /** `over` is the text of a window, with its parentheses. */
  aggregate(expression: ResolvedOf<"aggregate">, over?: string): string {
    const entry = lookUpFunction(expression.name) as AggregateFunction;
    if (entry.sql) return `(${entry.sql(this.#aggregateArguments(expression), this.#aggregateCall(expression, over))})`;
    const state = this.aggregateState(expression, over) as AggregateState;
    return `(${state.finish(state.parts.map(({ partial }) => `(${partial})`))})`;
  }

  aggregateState(expression: ResolvedOf<"aggregate">, over?: string): AggregateState | undefined {
    const entry = lookUpFunction(expression.name) as AggregateFunction;
    return entry.state?.(this.#aggregateArguments(expression), this.#aggregateCall(expression, over));
  }

  /** A list for each generated column. */
  generator(expression: ResolvedOf<"generator">): readonly string[] {
    const entry = lookUpFunction(expression.name) as GeneratorFunction;
    return entry.sql(
      expression.args.map((arg) => this.sql(arg)),
      this.#call(expression),
    );
  }

  /** DuckDB evaluates arguments before it applies FILTER, so one that could fail on a row left out is guarded. */
  #aggregateArguments({ args, filter }: ResolvedOf<"aggregate">): string[] {
    return args.map((arg) =>
      filter && arg.kind !== "column" && arg.kind !== "literal"
        ? `(CASE WHEN ${this.sql(filter)} THEN ${this.sql(arg)} END)`
        : this.sql(arg),
    );
  }

  #argument(expression: Resolved): Argument {
    // A user's function is slow, so it is not repeated even if it may be.
    return { sql: this.sql(expression), volatile: isVolatile(expression) || contains(expression, "udf") };
  }

  #call(expression: ResolvedOf<"call" | "aggregate" | "generator">): SqlCall {
    const { name, args, type } = expression;
    return {
      ...this.context,
      ...describeCall(name, args, this.context.settings, expression.kind === "aggregate" ? expression : {}),
      type,
      lambda: (index, ...given) => {
        const { parameters, body } = args[index] as ResolvedOf<"lambda">;
        for (const [position, { id }] of parameters.entries()) this.#parameters.set(id, `(${given[position]})`);
        return this.sql(body);
      },
    };
  }

  #aggregateCall(expression: ResolvedOf<"aggregate">, over: string | undefined): AggregateSqlCall {
    const { distinct, ignoreNulls } = expression;
    const filter = expression.filter && this.sql(expression.filter);
    return {
      ...this.#call(expression),
      distinct,
      ignoreNulls,
      windowed: over !== undefined,
      arrival: "arrival",
      orderBy: expression.orderBy.map(({ child, ...direction }) => ({
        sql: this.sql(child),
        type: child.type,
        ...direction,
      })),
      fold: (name, args, { where, suffix, distinct = expression.distinct } = {}) => {
        const conditions = [filter, where]
          .filter((condition) => condition !== undefined)
          .map((condition) => `(${condition})`);
        const inside = `${distinct ? "DISTINCT " : ""}${args.join(", ")}${suffix ? ` ${suffix}` : ""}`;
        const filtered = conditions.length > 0 ? ` FILTER (WHERE ${conditions.join(" AND ")})` : "";
        return `${name}(${inside})${filtered}${over ? ` OVER ${over}` : ""}`;
      },
    };
  }

  /** Fills a template's arguments, binding any that it repeats and that is long or volatile. */
  #expand(args: readonly Argument[], template: (args: readonly string[]) => string): string {
    const name = this.context.freshName();
    const slots = args.map((_, index) => slot(`${name}.${index}`));
    const body = template(slots);
    const uses = new Map<string, number>();
    fillSlots(body, (found) => void uses.set(found, (uses.get(found) ?? 0) + 1));
    const bound: string[] = [];
    const fills = new Map(
      args.map(({ sql, volatile }, index) => {
        const repeated = (uses.get(slots[index]) ?? 0) > 1;
        if (!repeated || (!volatile && sql.length <= LONGEST_REPEATED)) return [slots[index], sql];
        bound.push(`a${index} := ${sql}`);
        return [slots[index], `struct_extract(${name}, 'a${index}')`];
      }),
    );
    const filled = fillSlots(body, (found) => fills.get(found));
    return bound.length === 0
      ? `(${filled})`
      : `(list_transform([struct_pack(${bound.join(", ")})], lambda ${name}: ${filled})[1])`;
  }
}
