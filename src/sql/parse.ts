import type { Statement } from "../plan/command.js";
import type { DataType, Field } from "../plan/data-type.js";
import type { Expression } from "../plan/expression.js";
import { namedExpression } from "./calls.js";
import { Cursor } from "./cursor.js";
import { dataType, namedField } from "./data-types.js";
import { expression, value } from "./operators.js";
import { type Grammar, type Parameters, Parser } from "./parser.js";
import { query } from "./queries.js";
import { statement } from "./statements/statement.js";
import { checkWindowsDefined } from "./windows.js";

export { parseColumnName, parseTableName } from "./names.js";

const GRAMMAR: Grammar = { expression, value, query };

function skipSemicolons(parser: Parser): void {
  while (parser.at(";")) parser.next();
}

/** A script: statements with semicolons between them. */
export function parseStatements(text: string, parameters?: Parameters): Statement[] {
  const parser = new Parser(text, GRAMMAR, parameters);
  const statements: Statement[] = [];
  for (skipSemicolons(parser); parser.peek().kind !== "end"; skipSemicolons(parser)) {
    statements.push(statement(parser));
    if (!parser.atStatementEnd()) throw parser.unexpected();
  }
  return statements;
}

export function parseStatement(text: string, parameters?: Parameters): Statement {
  const parser = new Parser(text, GRAMMAR, parameters);
  if (parser.peek().kind === "end") throw parser.error("PARSE_EMPTY_STATEMENT", "The SQL text holds no statement.");
  const result = statement(parser);
  if (!parser.atStatementEnd()) throw parser.unexpected();
  skipSemicolons(parser);
  if (parser.peek().kind === "end") return result;
  throw parser.error("PARSE_SYNTAX_ERROR", "Only one statement may stand here. Run a script with spark.execute().");
}

/** An expression as `selectExpr` takes it: it may have an alias, or be `*`. */
export function parseExpression(text: string): Expression {
  const parser = new Parser(text, GRAMMAR);
  const result = namedExpression(parser);
  parser.expectEnd();
  checkWindowsDefined(parser, 0);
  return result;
}

export function parseDataType(text: string): DataType {
  const cursor = new Cursor(text);
  const type = dataType(cursor);
  cursor.expectEnd();
  return type;
}

/** Columns from DDL such as `a INT NOT NULL, b ARRAY<STRING>` or `STRUCT<a: INT>`. */
export function parseSchema(text: string): Field[] {
  const cursor = new Cursor(text);
  const whole = cursor.at("STRUCT", "<") || cursor.at("STRUCT", "<>") ? dataType(cursor) : undefined;
  const fields = whole?.kind === "struct" ? [...whole.fields] : cursor.list(() => namedField(cursor));
  cursor.expectEnd();
  return fields;
}
