import type { Expression, ExpressionOf, FrameBound, SortOrder, WindowSpec } from "../../../plan/expression.js";
import type { Relation } from "../../../plan/relation.js";
import { nameText, quoted, typeText } from "../../../sql/print.js";
import { javaScriptFunction, unknownStep } from "../refusals.js";
import { literalText, quotedList, quotedPath } from "./literals.js";

export interface ExpressionContext {
  query(query: Relation): string;
  isUserFunction(name: string): boolean;
}

/** Each level of operators binds more tightly than the one before. Comparisons do not chain. */
const LEVELS = ["or", "and", "= <=> < <= > >=", "|", "^", "&", "<< >> >>>", "+ -", "* / % div"].map((level) =>
  level.split(" "),
);
const COMPARISONS = 2;
const PREFIXES: ReadonlyMap<string, string> = new Map(
  Object.entries({ "-": "-", "~": "~", not: "NOT", positive: "+" }),
);
const SUFFIXES: ReadonlyMap<string, string> = new Map(
  Object.entries({ isunknown: "IS UNKNOWN", isnotunknown: "IS NOT UNKNOWN" }),
);
const BOUNDS = {
  unboundedPreceding: "UNBOUNDED PRECEDING",
  currentRow: "CURRENT ROW",
  unboundedFollowing: "UNBOUNDED FOLLOWING",
};

/** Writes parsed expressions back as Spark SQL. Each result can stand as an operand of anything. */
export class ExpressionPrinter {
  readonly #context: ExpressionContext;

  constructor(context: ExpressionContext) {
    this.#context = context;
  }

  list(expressions: readonly Expression[]): string {
    return expressions.map((expression) => this.print(expression)).join(", ");
  }

  /** The values of a row. Spark takes a lone struct for the row itself, so that one gets another around it. */
  row(values: readonly Expression[]): string {
    const [first] = values;
    const isStruct = first?.kind === "call" && first.name === "struct";
    return `${values.length > 1 || (first && !isStruct) ? "" : "struct"}(${this.list(values)})`;
  }

  order(keys: readonly SortOrder[]): string {
    const key = ({ child, descending, nullsFirst }: SortOrder): string =>
      `${this.print(child)} ${descending ? "DESC" : "ASC"} NULLS ${nullsFirst ? "FIRST" : "LAST"}`;
    return keys.map(key).join(", ");
  }

  print(expression: Expression): string {
    switch (expression.kind) {
      case "literal":
        return literalText(expression.value, expression.type);
      case "column":
        return quotedPath(expression.path);
      case "star": {
        const { qualifier, except } = expression;
        return `${qualifier ? `${quotedPath(qualifier)}.` : ""}*${except ? ` EXCEPT (${except.map(quotedPath)})` : ""}`;
      }
      case "call":
        if (this.#context.isUserFunction(expression.name)) throw javaScriptFunction(expression.name, expression.origin);
        return this.#operator(expression) ?? this.#call(expression);
      case "namedArgument":
        return `${quoted(expression.name)} => ${this.print(expression.child)}`;
      case "cast":
        return `${expression.try ? "TRY_" : ""}CAST(${this.print(expression.child)} AS ${typeText(expression.type)})`;
      case "alias": {
        const { child, names } = expression;
        return `${this.print(child)} AS ${names.length === 1 ? quoted(names[0]) : quotedList(names)}`;
      }
      case "extract":
        return `(${this.print(expression.child)})[${this.print(expression.key)}]`;
      case "window":
        return `${this.print(expression.child)} OVER (${this.#window(expression.spec)})`;
      case "sortOrder":
        return this.order([expression]);
      case "lambda": {
        const { parameters, body } = expression;
        return `${parameters.length === 1 ? quoted(parameters[0]) : quotedList(parameters)} -> ${this.print(body)}`;
      }
      case "subquery": {
        const text = this.#context.query(expression.query);
        // In brackets, Spark takes `VALUES (1), (2)` for a call of a function.
        const query = expression.query.kind === "values" ? `(SELECT * FROM ${text})` : `(${text})`;
        if (expression.form === "scalar") return query;
        return expression.form === "exists" ? `(EXISTS ${query})` : `(${this.row(expression.values)} IN ${query})`;
      }
      case "udf":
        throw javaScriptFunction(expression.function.name, expression.origin);
      default:
        throw unknownStep(expression);
    }
  }

  /** The forms that the parser turned into calls, and that Spark does not take as calls. */
  #operator(call: ExpressionOf<"call">): string | undefined {
    const { name, args } = call;
    if (call.distinct || call.filter || call.withinGroup || call.ignoreNulls !== undefined) return undefined;
    const at = (index: number): string => this.print(args[index]);
    if (levelOf(call) >= 0) return `(${this.#chain(call)})`;
    if (args.length === 1 && PREFIXES.has(name)) return `(${PREFIXES.get(name)} (${at(0)}))`;
    if (args.length === 1 && SUFFIXES.has(name)) return `(${at(0)} ${SUFFIXES.get(name)})`;
    if (args.length === 1 && /^(date|timestamp(_[ln]tz)?)_literal$/.test(name))
      return `${name.replace("_literal", "")} ${at(0)}`;
    if (args.length > 1 && name === "in") return `(${at(0)} IN (${this.list(args.slice(1))}))`;
    if (args.length === 3 && name === "between") return `(${at(0)} BETWEEN ${at(1)} AND ${at(2)})`;
    if (args.length === 3 && /^i?like$/.test(name) && args[2].kind === "literal")
      return `(${at(0)} ${name} ${at(1)} ESCAPE ${at(2)})`;
    if (args.length > 1 && name === "when") {
      const word = (index: number): string => (index % 2 === 1 ? "THEN" : index < args.length - 1 ? "WHEN" : "ELSE");
      return `CASE ${args.map((_, index) => `${word(index)} ${at(index)}`).join(" ")} END`;
    }
    const [unit] = args;
    if (/^timestamp(add|diff)$/.test(name) && unit?.kind === "literal" && /^[a-z]+$/i.test(String(unit.value)))
      return `${name}(${unit.value}, ${this.list(args.slice(1))})`;
    return undefined;
  }

  /** `a + b + c` gets no inner parentheses, of which Spark's parser can take only so many. */
  #chain(last: ExpressionOf<"call">): string {
    const level = levelOf(last);
    const steps: string[] = [];
    let left: Expression = last;
    while (left.kind === "call" && levelOf(left) === level && (left === last || level !== COMPARISONS)) {
      steps.push(`${left.name} ${this.print(left.args[1])}`);
      left = left.args[0];
    }
    return [this.print(left), ...steps.reverse()].join(" ");
  }

  #call({ name, args, distinct, withinGroup, filter, ignoreNulls }: ExpressionOf<"call">): string {
    return [
      `${name.split(".").map(nameText).join(".")}(${distinct ? "DISTINCT " : ""}${this.list(args)})`,
      withinGroup && `WITHIN GROUP (ORDER BY ${this.order(withinGroup)})`,
      filter && `FILTER (WHERE ${this.print(filter)})`,
      ignoreNulls !== undefined && `${ignoreNulls ? "IGNORE" : "RESPECT"} NULLS`,
    ]
      .filter(Boolean)
      .join(" ");
  }

  #window({ partitionBy, orderBy, frame }: WindowSpec): string {
    const bound = (edge: FrameBound): string =>
      edge.kind === "offset" ? `${this.print(edge.value)} ${edge.direction}` : BOUNDS[edge.kind];
    return [
      partitionBy.length > 0 && `PARTITION BY ${this.list(partitionBy)}`,
      orderBy.length > 0 && `ORDER BY ${this.order(orderBy)}`,
      frame && `${frame.unit} BETWEEN ${bound(frame.lower)} AND ${bound(frame.upper)}`,
    ]
      .filter(Boolean)
      .join(" ");
  }
}

function levelOf({ name, args }: ExpressionOf<"call">): number {
  return args.length === 2 ? LEVELS.findIndex((level) => level.includes(name)) : -1;
}
