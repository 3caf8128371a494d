/** JSON as Spark's parser reads it. Unlike `JSON.parse`, it keeps a value's source text, and repeated keys in their order. */
export type Json =
  | null
  | boolean
  | string
  | { readonly kind: "integer" | "real"; readonly text: string }
  | { readonly kind: "array"; readonly items: readonly Json[]; readonly text: string }
  | {
      readonly kind: "object";
      readonly entries: readonly (readonly [key: string, value: Json])[];
      readonly text: string;
    };

/** What is accepted beyond the standard, under the names of Spark's options, with their defaults. */
export const JSON_DIALECT = {
  allowComments: false,
  allowUnquotedFieldNames: false,
  allowSingleQuotes: true,
  allowNumericLeadingZeros: false,
  allowNonNumericNumbers: true,
  allowBackslashEscapingAnyCharacter: false,
  allowUnquotedControlChars: false,
};
export type JsonDialect = Readonly<typeof JSON_DIALECT>;

const DEEPEST_NESTING = 1000;
const LONGEST_NUMBER = 1000;
const ESCAPES: Readonly<Record<string, string>> = {
  b: "\b",
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
  '"': '"',
  "\\": "\\",
  "/": "/",
};
const NUMBER = /-?\d+(\.\d+)?([eE][+-]?\d+)?(?![\d.eE])/y;
const WORD = /(?:true|false|null)(?![\w\p{L}])/uy;
const NON_NUMERIC = /NaN|[+-]?Infinity|[+-]INF/y;
const BARE_KEY = /[\w$@#*+\p{L}-]+/uy;
const COMMENT = /\/\/[^\r\n]*|\/\*.*?\*\//sy;
const CODE_UNIT = /u[\da-fA-F]{4}/y;
const BACKSLASH = 0x5c;
const SPACE = 0x20;

/** Each method gives undefined for malformed text. */
class JsonReader {
  readonly #text: string;
  readonly #dialect: JsonDialect;
  #at = 0;

  constructor(text: string, dialect: JsonDialect) {
    this.#text = text;
    this.#dialect = dialect;
  }

  /** The next character that is not space or a comment. */
  peek(): string | undefined {
    for (;;) {
      const next = this.#text[this.#at];
      if (next === " " || next === "\n" || next === "\r" || next === "\t") this.#at++;
      else if (next !== "/" || !this.#dialect.allowComments || !this.#take(COMMENT)) return next;
    }
  }

  value(depth: number): Json | undefined {
    const next = this.peek();
    if (next === "{" || next === "[") {
      this.#at++;
      if (depth === DEEPEST_NESTING) return undefined;
      return next === "{" ? this.#object(depth + 1) : this.#array(depth + 1);
    }
    if (this.#isQuote(next)) return this.#string();
    if (next !== "t" && next !== "f" && next !== "n") return this.#number(depth);
    return this.#take(WORD) ? (next === "n" ? null : next === "t") : undefined;
  }

  #take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.#at;
    const match = pattern.exec(this.#text);
    if (match) this.#at = pattern.lastIndex;
    return match;
  }

  #accept(character: string): boolean {
    const found = this.peek() === character;
    if (found) this.#at++;
    return found;
  }

  #isQuote(character: string | undefined): boolean {
    return character === '"' || (character === "'" && this.#dialect.allowSingleQuotes);
  }

  #number(depth: number): Json | undefined {
    const match = this.#take(NUMBER);
    if (!match) {
      const word = this.#dialect.allowNonNumericNumbers && this.#take(NON_NUMERIC);
      return word ? { kind: "real", text: word[0] } : undefined;
    }
    const [text, fraction, exponent] = match;
    if (text.length > LONGEST_NUMBER || (!this.#dialect.allowNumericLeadingZeros && /^-?0\d/.test(text)))
      return undefined;
    if (depth === 0 && /[^ \t\r\n]/.test(this.#text.charAt(this.#at))) return undefined;
    return { kind: fraction || exponent ? "real" : "integer", text };
  }

  #string(): string | undefined {
    const text = this.#text;
    const quote = text.charCodeAt(this.#at++);
    for (let [result, from] = ["", this.#at]; this.#at < text.length; ) {
      const code = text.charCodeAt(this.#at++);
      if (code === quote) return result + text.slice(from, this.#at - 1);
      if (code < SPACE && !this.#dialect.allowUnquotedControlChars) return undefined;
      if (code !== BACKSLASH) continue;
      result += text.slice(from, this.#at - 1);
      const escaped = this.#escaped();
      if (escaped === undefined) return undefined;
      result += escaped;
      from = this.#at;
    }
    return undefined;
  }

  #escaped(): string | undefined {
    const unit = this.#take(CODE_UNIT);
    if (unit) return String.fromCharCode(Number.parseInt(unit[0].slice(1), 16));
    const character = this.#text.charAt(this.#at++);
    const standsForItself =
      this.#isQuote(character) || (this.#dialect.allowBackslashEscapingAnyCharacter && character !== "u");
    return ESCAPES[character] ?? (standsForItself ? character : undefined);
  }

  #array(depth: number): Json | undefined {
    const start = this.#at - 1;
    const items: Json[] = [];
    while (!this.#accept("]")) {
      const item = items.length === 0 || this.#accept(",") ? this.value(depth) : undefined;
      if (item === undefined) return undefined;
      items.push(item);
    }
    return { kind: "array", items, text: this.#text.slice(start, this.#at) };
  }

  #key(): string | undefined {
    if (this.#isQuote(this.peek())) return this.#string();
    return this.#dialect.allowUnquotedFieldNames ? this.#take(BARE_KEY)?.[0] : undefined;
  }

  #object(depth: number): Json | undefined {
    const start = this.#at - 1;
    const entries: [string, Json][] = [];
    while (!this.#accept("}")) {
      const key = entries.length === 0 || this.#accept(",") ? this.#key() : undefined;
      const value = key !== undefined && this.#accept(":") ? this.value(depth) : undefined;
      if (key === undefined || value === undefined) return undefined;
      entries.push([key, value]);
    }
    return { kind: "object", entries, text: this.#text.slice(start, this.#at) };
  }
}

/** The first value in a text, or undefined if it is malformed or missing. As in Spark, whatever follows it is ignored. */
export function parseJson(text: string, dialect: JsonDialect): Json | undefined {
  return new JsonReader(text, dialect).value(0);
}

/** Whether a text holds no value at all, which Spark does not count as malformed. */
export function isBlankJson(text: string, dialect: JsonDialect): boolean {
  return new JsonReader(text, dialect).peek() === undefined;
}

/** The value if it is of the given kind. */
export function jsonOfKind<K extends "array" | "object">(
  json: Json | undefined,
  kind: K,
): Extract<Json, { kind: K }> | undefined {
  return typeof json === "object" && json?.kind === kind ? (json as Extract<Json, { kind: K }>) : undefined;
}
