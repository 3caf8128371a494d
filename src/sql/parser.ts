import type { Expression, WindowSpec } from "../plan/expression.js";
import type { Relation } from "../plan/relation.js";
import { Cursor } from "./cursor.js";
import type { Token } from "./tokenizer.js";

/** Values for `?` markers in order, or for `:name` markers by name. */
export type Parameters = readonly Expression[] | Readonly<Record<string, Expression>>;

/** The rules that contain each other. They are handed in so that the grammar's files import in one direction. */
export interface Grammar {
  expression(parser: Parser): Expression;
  value(parser: Parser): Expression;
  query(parser: Parser): Relation;
}

/** `OVER name`, whose `spec` is filled in when the WINDOW clause that follows has been read. */
export interface WindowReference {
  readonly name: string;
  readonly token: Token;
  readonly spec: WindowSpec;
}

/** The state of one parse, which every rule takes. */
export class Parser extends Cursor {
  readonly windowReferences: WindowReference[] = [];
  readonly #grammar: Grammar;
  readonly #parameters: Parameters;
  parametersUsed = 0;

  constructor(text: string, grammar: Grammar, parameters: Parameters = []) {
    super(text);
    this.#grammar = grammar;
    this.#parameters = parameters;
  }

  expression(): Expression {
    return this.nested(() => this.#grammar.expression(this));
  }

  /** An expression with no AND, OR, NOT or predicate outside parentheses. */
  value(): Expression {
    return this.nested(() => this.#grammar.value(this));
  }

  query(): Relation {
    return this.nested(() => this.#grammar.query(this));
  }

  atParameter(): boolean {
    return this.at("?") || (this.at(":") && this.peek(1).kind === "word");
  }

  parameter(): Expression {
    const first = this.next();
    const positional = first.key === "?";
    const key = positional ? String(this.parametersUsed) : this.next().value;
    this.parametersUsed++;
    const given = this.#parameters as Readonly<Record<string, Expression>>;
    if (Array.isArray(given) === positional && Object.hasOwn(given, key)) return given[key];
    const advice = positional ? "Pass an array with a value for each ?." : `Pass an object with the key ${key}.`;
    throw this.error("UNBOUND_SQL_PARAMETER", `The parameter ${this.textFrom(first)} has no value. ${advice}`, first);
  }
}
