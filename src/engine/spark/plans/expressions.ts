import type { Expression, ExpressionOf, FrameBound, SortOrder, WindowSpec } from "../../../plan/expression.js";
import type { Relation } from "../../../plan/relation.js";
import { decimalText } from "../../../plan/value.js";
import { nameText, typeText } from "../../../sql/print.js";
import { javaScriptFunction, unknownStep } from "../refusals.js";
import { literalText } from "../sql/literals.js";
import type { Message } from "../wire/messages.js";

/** What the expressions of one step need of the plan around them. */
export interface ExpressionScope {
  /** The number by which Spark finds the DataFrame that a column was taken from. */
  idOf(plan: Relation): number;
  /** Sends a subquery beside the step, and gives its number. */
  subquery(query: Relation): Promise<number>;
  /** An expression that the parser made, as SQL. */
  text(expression: Expression): Promise<string>;
  isUserFunction(name: string): boolean;
}

export function pathText(path: readonly string[]): string {
  return path.map(nameText).join(".");
}

/** Undefined for the types that are simpler to write as SQL. */
export function literalMessage({ value, type }: ExpressionOf<"literal">): Message | undefined {
  if (value === null) return type.kind === "void" ? { void: { void: {} } } : undefined;
  switch (type.kind) {
    case "decimal":
      return { decimal: { ...type, value: decimalText(value as bigint, type.scale) } };
    case "bigint":
    case "timestamp":
    case "timestamp_ntz":
      return { [type.kind]: String(value) };
    case "yearMonth":
    case "dayTime":
    case "interval":
    case "array":
    case "map":
    case "struct":
      return undefined;
    default:
      return { [type.kind]: value };
  }
}

/** Turns the expressions of the DataFrame API into Spark Connect's. */
export class ExpressionTranslator {
  readonly #scope: ExpressionScope;
  readonly #variables: ReadonlySet<string>;

  /** `variables` are the parameters of the lambdas around the expression, in lower case. */
  constructor(scope: ExpressionScope, variables: ReadonlySet<string> = new Set()) {
    this.#scope = scope;
    this.#variables = variables;
  }

  async all(expressions: readonly Expression[]): Promise<Message[]> {
    const messages: Message[] = [];
    for (const expression of expressions) messages.push(await this.one(expression));
    return messages;
  }

  async order(keys: readonly SortOrder[]): Promise<Message[]> {
    const children = await this.all(keys.map(({ child }) => child));
    return keys.map(({ descending, nullsFirst }, index) => ({
      child: children[index],
      direction: descending ? "descending" : "ascending",
      nulls: nullsFirst ? "first" : "last",
    }));
  }

  async one(expression: Expression): Promise<Message> {
    if (expression.origin?.kind === "sql") return { sql: { query: await this.#scope.text(expression) } };
    switch (expression.kind) {
      case "literal": {
        const literal = literalMessage(expression);
        return literal ? { literal } : { sql: { query: literalText(expression.value, expression.type) } };
      }
      case "column": {
        const { path, of } = expression;
        if (!of && this.#variables.has(path[0].toLowerCase())) return { lambdaVariable: { path } };
        return { attribute: { name: pathText(path), planId: of && this.#scope.idOf(of) } };
      }
      case "star": {
        const { qualifier, pattern, of } = expression;
        if (qualifier) return { star: { name: `${pathText(qualifier)}.*` } };
        const planId = of && this.#scope.idOf(of);
        return pattern === undefined ? { star: { planId } } : { regex: { name: `\`${pattern}\``, planId } };
      }
      case "call":
        return this.#call(expression);
      case "namedArgument":
        return { namedArgument: { name: expression.name, child: await this.one(expression.child) } };
      case "cast": {
        const mode = expression.try ? "try" : "session";
        return { cast: { child: await this.one(expression.child), type: typeText(expression.type), mode } };
      }
      case "alias":
        return { alias: { child: await this.one(expression.child), names: expression.names } };
      case "extract":
        return { extract: { child: await this.one(expression.child), key: await this.one(expression.key) } };
      case "window":
        return { window: { child: await this.one(expression.child), ...(await this.#window(expression.spec)) } };
      case "sortOrder":
        return { sortOrder: (await this.order([expression]))[0] };
      case "lambda": {
        const { parameters, body } = expression;
        const variables = new Set([...this.#variables, ...parameters.map((name) => name.toLowerCase())]);
        const inside = new ExpressionTranslator(this.#scope, variables);
        return { lambda: { body: await inside.one(body), parameters: parameters.map((name) => ({ path: [name] })) } };
      }
      case "subquery": {
        const { query, form, values } = expression;
        return { subquery: { planId: await this.#scope.subquery(query), form, values: await this.all(values) } };
      }
      case "udf":
        throw javaScriptFunction(expression.function.name, expression.origin);
      default:
        throw unknownStep(expression);
    }
  }

  async #call(call: ExpressionOf<"call">): Promise<Message> {
    if (this.#scope.isUserFunction(call.name)) throw javaScriptFunction(call.name, call.origin);
    const args = await this.all(call.args);
    const [, field] = call.args;
    if (call.name === "update_fields" && field?.kind === "literal")
      return { updateFields: { struct: args[0], name: field.value, value: args[2] } };
    if (call.ignoreNulls) args.push({ literal: { boolean: true } });
    return { function: { name: call.name, args, isDistinct: call.distinct } };
  }

  async #window({ partitionBy, orderBy, frame }: WindowSpec): Promise<Message> {
    const bound = async (edge: FrameBound): Promise<Message> => {
      if (edge.kind === "offset") return { value: await this.one(edge.value) };
      return edge.kind === "currentRow" ? { currentRow: true } : { unbounded: true };
    };
    return {
      partitionBy: await this.all(partitionBy),
      orderBy: await this.order(orderBy),
      frame: frame && { unit: frame.unit, lower: await bound(frame.lower), upper: await bound(frame.upper) },
    };
  }
}
