import { MillraceError, unsupported } from "../errors/millrace-error.js";
import type { Origin } from "../errors/origin.js";
import { nearestKeyword } from "./keywords.js";
import { type Token, tokenize } from "./tokenizer.js";

/** How deep parentheses, calls, subqueries and types may nest. */
export const MAX_NESTING = 200;

/** A position in a list of tokens. A `key` is a keyword in upper case or a symbol. */
export class Cursor {
  readonly text: string;
  readonly #tokens: readonly Token[];
  #index = 0;
  #depth = 0;
  #closers?: ReadonlyMap<number, number>;

  constructor(text: string) {
    this.text = text;
    this.#tokens = tokenize(text);
  }

  peek(ahead = 0): Token {
    return this.#tokens[Math.max(0, Math.min(this.#index + ahead, this.#tokens.length - 1))];
  }

  next(): Token {
    const token = this.peek();
    if (token.kind !== "end") this.#index++;
    return token;
  }

  /** Whether these keys come next, in this order. */
  at(...keys: string[]): boolean {
    return keys.every((key, ahead) => this.peek(ahead).key === key);
  }

  atStatementEnd(ahead = 0): boolean {
    return this.peek(ahead).kind === "end" || this.peek(ahead).key === ";";
  }

  accept(...keys: string[]): boolean {
    const found = this.at(...keys);
    if (found) this.#index += keys.length;
    return found;
  }

  acceptOneOf<const K extends string>(...keys: K[]): K | undefined {
    return keys.find((key) => this.accept(key));
  }

  expect(...keys: string[]): void {
    for (const key of keys) this.expectOneOf(key);
  }

  expectOneOf<const K extends string>(...keys: K[]): K {
    const found = this.acceptOneOf(...keys);
    if (found === undefined) throw this.unexpected(keys.map((key) => (/\w/.test(key) ? key : `'${key}'`)).join(" or "));
    return found;
  }

  expectEnd(): void {
    if (this.peek().kind !== "end") throw this.unexpected();
  }

  /** One or more items with commas between them. */
  list<T>(item: () => T): T[] {
    const items = [item()];
    while (this.accept(",")) items.push(item());
    return items;
  }

  parenthesized<T>(inside: () => T): T {
    this.expect("(");
    const result = inside();
    this.expect(")");
    return result;
  }

  /** `(a, b)`, with at least one item. */
  tuple<T>(item: () => T): T[] {
    return this.parenthesized(() => this.list(item));
  }

  /** `(a, b)` or `()`. */
  optionalTuple<T>(item: () => T): T[] {
    return this.accept("(", ")") ? [] : this.tuple(item);
  }

  /** Runs a rule that can contain itself. */
  nested<T>(rule: () => T): T {
    if (++this.#depth > MAX_NESTING) {
      const advice = "Move inner parts into common table expressions or views.";
      throw this.error("FAILED_TO_PARSE_TOO_COMPLEX", `SQL may nest at most ${MAX_NESTING} levels deep. ${advice}`);
    }
    const result = rule();
    this.#depth--;
    return result;
  }

  /** How far ahead the token after the partner of the `(` at `ahead` is. It lets rules choose without backtracking. */
  pastParentheses(ahead: number): number {
    this.#closers ??= pairParentheses(this.#tokens);
    return (this.#closers.get(this.#index + ahead) ?? this.#tokens.length) + 1 - this.#index;
  }

  /** The text from `first` to the last token that was taken. */
  originFrom(first: Token): Origin {
    const length = Math.max(first.end, this.peek(-1).end) - first.start;
    return { kind: "sql", text: this.text, offset: first.start, length };
  }

  textFrom(first: Token): string {
    return this.text.slice(first.start, this.peek(-1).end);
  }

  error(code: string, message: string, first: Token = this.peek()): MillraceError {
    return new MillraceError(code, message, { origin: this.originFrom(first) });
  }

  refuse(what: string, alternative?: string, first: Token = this.peek()): MillraceError {
    return unsupported(what, alternative).locate(this.originFrom(first));
  }

  unexpected(expected?: string): MillraceError {
    const token = this.peek();
    const shown = this.text.slice(token.start, Math.min(token.end, token.start + 40));
    const place = token.kind === "end" ? "end of input" : `'${shown}'`;
    const wanted = expected ? `: expected ${expected}` : "";
    return this.error("PARSE_SYNTAX_ERROR", `Syntax error at or near ${place}${wanted}.${this.#keywordAdvice()}`);
  }

  /** A misspelt keyword often passes as an alias, so that the error comes one token later. */
  #keywordAdvice(): string {
    for (const token of [this.peek(), this.peek(-1)]) {
      const keyword = token.kind === "word" ? nearestKeyword(token.key) : undefined;
      if (keyword) return ` Did you mean ${keyword} in place of ${token.value}?`;
    }
    return "";
  }
}

function pairParentheses(tokens: readonly Token[]): Map<number, number> {
  const closers = new Map<number, number>();
  const open: number[] = [];
  tokens.forEach(({ key }, index) => {
    if (key === "(") open.push(index);
    else if (key === ")") closers.set(open.pop() ?? -1, index);
  });
  return closers;
}
