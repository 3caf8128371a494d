import type { Statement } from "../plan/command.js";
import { nameList, qualifiedName } from "./names.js";
import type { Parser } from "./parser.js";

export function statement(parser: Parser): Statement {
  const first = parser.peek();
  return { ...statementBody(parser), origin: parser.originFrom(first) };
}

function statementBody(parser: Parser): Statement {
  if (parser.accept("CREATE")) return createView(parser);
  if (!parser.accept("DROP", "VIEW")) return { kind: "query", query: parser.query() };
  const ifExists = parser.accept("IF", "EXISTS");
  return { kind: "dropView", name: qualifiedName(parser), ifExists };
}

function createView(parser: Parser): Statement {
  const replace = parser.accept("OR", "REPLACE");
  const temporary = parser.acceptOneOf("TEMPORARY", "TEMP") !== undefined;
  parser.expect("VIEW");
  const whenExists = replace ? "replace" : parser.accept("IF", "NOT", "EXISTS") ? "ignore" : "fail";
  const name = qualifiedName(parser);
  const names = parser.at("(") ? nameList(parser) : undefined;
  parser.expect("AS");
  const input = parser.query();
  return { kind: "createView", name, query: names ? { kind: "toDF", input, names } : input, temporary, whenExists };
}
