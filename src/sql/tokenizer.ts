import { MillraceError } from "../errors/millrace-error.js";

export interface Token {
  /** "quoted" is a name in backticks, and "other" a character that no rule of the grammar takes. */
  readonly kind: "word" | "quoted" | "string" | "number" | "symbol" | "other" | "end";
  /** A string's or a quoted name's content, and otherwise the text as written. */
  readonly value: string;
  /** What the grammar matches on: a word in upper case, or a symbol. Empty for the other kinds. */
  readonly key: string;
  readonly start: number;
  readonly end: number;
}

const SPACE = /\s+/y;
const NUMBER = /(?:\d+[lsy]|(?:\d+\.\d*|\.\d+|\d+)(?:e[+-]?\d+)?(?:bd|[df])?)(?![\p{L}\d_])/iuy;
const WORD = /[\p{L}\d_]+/uy;
// `>>` is left as two tokens, because it also closes two type parameters.
const SYMBOL = /<=>|<>|<=|>=|<<|==|!=|!<|!>|\|\||\|>|::|->|=>|[-+*/%~&|^!=<>()[\],.;:?]/y;

export function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  let inHint = false;
  for (let at = skipBlanks(text, 0); at < text.length; ) {
    const hintMark: string = inHint ? "*/" : "/*+";
    const marksHint = text.startsWith(hintMark, at);
    const token = marksHint ? plainToken("symbol", hintMark, at) : readToken(text, at);
    if (marksHint) inHint = !inHint;
    tokens.push(token);
    at = skipBlanks(text, token.end);
  }
  const end = tokens.at(-1)?.end ?? 0;
  tokens.push({ kind: "end", value: "", key: "", start: end, end });
  return tokens;
}

function matchAt(pattern: RegExp, text: string, at: number): string | undefined {
  pattern.lastIndex = at;
  return pattern.exec(text)?.[0];
}

function plainToken(kind: Token["kind"], value: string, start: number): Token {
  const key = kind === "word" || kind === "symbol" ? value.toUpperCase() : "";
  return { kind, value, key, start, end: start + value.length };
}

function readToken(text: string, at: number): Token {
  const first = text[at];
  if (first === "'" || first === '"' || first === "`") return readQuoted(text, at);
  if ((first === "r" || first === "R") && (text[at + 1] === "'" || text[at + 1] === '"')) return readRaw(text, at);
  const number = matchAt(NUMBER, text, at);
  if (number) return plainToken("number", number, at);
  const word = matchAt(WORD, text, at);
  if (word) return plainToken("word", word, at);
  const symbol = matchAt(SYMBOL, text, at);
  if (symbol) return plainToken("symbol", symbol, at);
  return plainToken("other", String.fromCodePoint(text.codePointAt(at) ?? 0), at);
}

function skipBlanks(text: string, from: number): number {
  let at = from;
  for (;;) {
    at += matchAt(SPACE, text, at)?.length ?? 0;
    if (text.startsWith("--", at)) at = endOfLineComment(text, at);
    else if (text.startsWith("/*", at) && text[at + 2] !== "+") at = endOfBlockComment(text, at);
    else return at;
  }
}

/** A backslash at the end of the line carries the comment on to the next. */
function endOfLineComment(text: string, start: number): number {
  let at = start;
  while (at < text.length && text[at] !== "\n" && text[at] !== "\r") at += text.startsWith("\\\n", at) ? 2 : 1;
  return at;
}

function endOfBlockComment(text: string, start: number): number {
  let depth = 1;
  for (let at = start + 2; at < text.length; at++) {
    if (text.startsWith("*/", at)) depth--;
    else if (text.startsWith("/*", at) && text[at + 2] !== "+") depth++;
    else continue;
    if (depth === 0) return at + 2;
    at++;
  }
  throw new MillraceError("UNCLOSED_BRACKETED_COMMENT", "This comment is never closed. End it with */.", {
    origin: { kind: "sql", text, offset: start, length: 2 },
  });
}

function unclosed(text: string, start: number, quote: string): MillraceError {
  const what = quote === "`" ? "name" : "string";
  return new MillraceError("PARSE_SYNTAX_ERROR", `Syntax error: this ${what} is never closed. End it with ${quote}.`, {
    origin: { kind: "sql", text, offset: start, length: 1 },
  });
}

function readRaw(text: string, start: number): Token {
  const close = text.indexOf(text[start + 1], start + 2);
  if (close < 0) throw unclosed(text, start, text[start + 1]);
  return { kind: "string", value: text.slice(start + 2, close), key: "", start, end: close + 1 };
}

function readQuoted(text: string, start: number): Token {
  const quote = text[start];
  for (let at = start + 1; at < text.length; at++) {
    if (text[at] === "\\" && quote !== "`") at++;
    else if (text[at] === quote && text[at + 1] === quote) at++;
    else if (text[at] === quote) {
      const body = text.slice(start + 1, at);
      return quote === "`"
        ? { kind: "quoted", value: body.replaceAll("``", "`"), key: "", start, end: at + 1 }
        : { kind: "string", value: readEscapes(body, quote), key: "", start, end: at + 1 };
    }
  }
  throw unclosed(text, start, quote);
}

const ESCAPE = /\\(u[\da-fA-F]{4}|U00(?:0[\da-fA-F]|10)[\da-fA-F]{4}|[01][0-7]{2}|.)|''|""/gs;

// `\%` and `\_` keep their backslash, for LIKE.
const ESCAPED: Readonly<Record<string, string>> = {
  0: "\0",
  b: "\b",
  n: "\n",
  r: "\r",
  t: "\t",
  Z: "\x1a",
  "%": "\\%",
  _: "\\_",
};

function readEscapes(body: string, quote: string): string {
  return body.replace(ESCAPE, (whole: string, escaped: string | undefined): string => {
    if (escaped === undefined) return whole[0] === quote ? quote : whole;
    if (escaped.length === 1) return ESCAPED[escaped] ?? escaped;
    return String.fromCodePoint(escaped.length === 3 ? parseInt(escaped, 8) : parseInt(escaped.slice(1), 16));
  });
}
