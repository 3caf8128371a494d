import { MillraceError } from "../errors/millrace-error.js";
import type { Relation } from "../plan/relation.js";
import { argument } from "./calls.js";
import { wholeNumber } from "./data-types.js";
import { NEVER_TABLE_ALIAS } from "./keywords.js";
import { atClause, atName, atTableAlias, name, nameList, qualifiedName } from "./names.js";
import { rowValues } from "./operators.js";
import type { Parser } from "./parser.js";
import { watermarkClause } from "./watermarks.js";

/** Applies `[AS] name [(columns)]` if it comes next, and a WATERMARK clause on either side of it. */
export function tableAlias(parser: Parser, given: Relation, defaultName?: string): Relation {
  const table = watermarkClause(parser, given);
  const first = parser.peek();
  if (!parser.accept("AS") && !atTableAlias(parser)) {
    return defaultName ? { kind: "alias", input: table, name: defaultName } : table;
  }
  const alias = name(parser);
  const names = parser.at("(") ? nameList(parser) : undefined;
  const origin = parser.originFrom(first);
  if (names && table.kind === "values" && table.rows.some((row) => row.length !== names.length)) {
    const message = `Every row of VALUES must have ${names.length} columns, one for each name in its alias.`;
    throw new MillraceError("INVALID_INLINE_TABLE.NUM_COLUMNS_MISMATCH", message, { origin });
  }
  const named: Relation = names ? { kind: "toDF", input: table, names, origin } : table;
  return { kind: "alias", input: watermarkClause(parser, named), name: alias, origin };
}

export function inlineTable(parser: Parser): Relation {
  const first = parser.next();
  const rows = parser.list(() => rowValues(parser.expression()));
  return tableAlias(parser, { kind: "values", rows, origin: parser.originFrom(first) });
}

/** A table, a view, a file or a table function, without its alias. */
export function namedTable(parser: Parser): Relation {
  const first = parser.peek();
  if (atStream(parser)) {
    parser.next();
    const source = parser.at("(") ? parser.parenthesized(() => qualifiedName(parser)) : qualifiedName(parser);
    return { kind: "table", name: source, streaming: true, origin: parser.originFrom(first) };
  }
  if (!atName(parser)) throw parser.unexpected("a table");
  const path = qualifiedName(parser);
  if (parser.at("(")) {
    const args = parser.optionalTuple(() => argument(parser));
    return { kind: "tableFunction", name: path.join(".").toLowerCase(), args, origin: parser.originFrom(first) };
  }
  if (parser.at("WITH", "("))
    throw parser.refuse("options after a table's name", "Create a view with USING and OPTIONS.");
  if (parser.at("FOR") || (parser.peek(1).key === "AS" && parser.peek(2).key === "OF"))
    throw parser.refuse("time travel");
  return { kind: "table", name: path, origin: parser.originFrom(first) };
}

/** A table may itself be called `stream`, so the word is a keyword only where a table's name follows it. */
function atStream(parser: Parser): boolean {
  if (!parser.at("STREAM")) return false;
  const { key } = parser.peek(1);
  return key === "(" || (atName(parser, 1) && key !== "AS" && !NEVER_TABLE_ALIAS.has(key) && !atClause(parser, 1));
}

/** Applies TABLESAMPLE if it comes next. */
export function tableSample(parser: Parser, input: Relation): Relation {
  const first = parser.peek();
  if (parser.at("TABLESAMPLE", "SYSTEM")) throw parser.refuse("TABLESAMPLE SYSTEM", "Leave out SYSTEM.");
  if (!parser.accept("TABLESAMPLE", "(") && !parser.accept("TABLESAMPLE", "BERNOULLI", "(")) return input;
  const upper = optionalFraction(parser);
  const count = upper === undefined ? parser.expression() : undefined;
  if (count) parser.expect("ROWS");
  parser.expect(")");
  const seed = parser.accept("REPEATABLE") ? BigInt(parser.parenthesized(() => wholeNumber(parser))) : undefined;
  const origin = parser.originFrom(first);
  if (count) return { kind: "limit", input, count, origin };
  if (upper !== undefined && upper >= 0 && upper <= 1) {
    return { kind: "sample", input, lower: 0, upper, withReplacement: false, seed, origin };
  }
  throw parser.error("INVALID_TABLESAMPLE_FRACTION", "A sample must be from 0 to 100 percent of the table.", first);
}

function optionalFraction(parser: Parser): number | undefined {
  if (parser.accept("BUCKET")) {
    const buckets = wholeNumber(parser);
    parser.expect("OUT", "OF");
    const total = wholeNumber(parser);
    if (parser.at("ON")) throw parser.refuse("TABLESAMPLE (BUCKET … ON …)");
    return buckets / total;
  }
  if (parser.peek(parser.at("-") ? 2 : 1).key !== "PERCENT") return undefined;
  const percent = (parser.accept("-") ? -1 : 1) * Number(parser.next().value);
  parser.expect("PERCENT");
  return percent / 100;
}
