import type { SortOrder } from "../plan/expression.js";
import type { CommonTable, Relation } from "../plan/relation.js";
import { wholeNumber } from "./data-types.js";
import { fromClause } from "./joins.js";
import { atQuery } from "./lookahead.js";
import { name, nameList, qualifiedName } from "./names.js";
import type { Parser } from "./parser.js";
import { select } from "./select.js";
import { inlineTable } from "./tables.js";
import { checkWindowsDefined, sortOrder, windowClause } from "./windows.js";

export function query(parser: Parser): Relation {
  return withClause(parser)(queryBody(parser));
}

/** Reads WITH if it comes next. The result puts the common tables around a query. */
export function withClause(parser: Parser): (input: Relation) => Relation {
  const first = parser.peek();
  if (!parser.accept("WITH")) return (input: Relation): Relation => input;
  const recursive = !["AS", "("].includes(parser.peek(1).key) && parser.accept("RECURSIVE");
  const seen = new Set<string>();
  const tables = parser.list(() => commonTable(parser, seen));
  const origin = parser.originFrom(first);
  return (input: Relation): Relation => ({ kind: "with", input, tables, recursive, origin });
}

function commonTable(parser: Parser, seen: Set<string>): CommonTable {
  const first = parser.peek();
  const tableName = name(parser);
  if (seen.has(tableName.toLowerCase())) {
    throw parser.error("DUPLICATED_CTE_NAMES", `WITH defines ${tableName} twice. Rename one.`, first);
  }
  seen.add(tableName.toLowerCase());
  const columns = parser.at("(") && !atQuery(parser, 1) ? { columns: nameList(parser) } : {};
  const levels = parser.accept("MAX", "RECURSION", "LEVEL") ? { maxRecursionLevel: wholeNumber(parser) } : {};
  parser.accept("AS");
  return { name: tableName, ...columns, ...levels, query: parser.parenthesized(() => parser.query()) };
}

export function queryBody(parser: Parser): Relation {
  const firstReference = parser.windowReferences.length;
  const terms = setOperations(parser, ["UNION", "EXCEPT", "MINUS"], () =>
    setOperations(parser, ["INTERSECT"], () => queryPrimary(parser)),
  );
  const sorted = ordering(parser, terms);
  if (parser.peek(1).key === "BY" && ["ORDER", "SORT", "CLUSTER", "DISTRIBUTE"].includes(parser.peek().key)) {
    const message =
      "Of ORDER BY, SORT BY, CLUSTER BY and DISTRIBUTE BY, only DISTRIBUTE BY and then SORT BY go together.";
    throw parser.error("UNSUPPORTED_FEATURE.COMBINATION_QUERY_RESULT_CLAUSES", message);
  }
  windowClause(parser, firstReference);
  checkWindowsDefined(parser, firstReference);
  const result = limits(parser, sorted);
  if (parser.at("|>")) throw parser.refuse("the pipe operator |>", "Use subqueries or common table expressions.");
  return result;
}

function setOperations(parser: Parser, keys: readonly string[], operand: () => Relation): Relation {
  let left = operand();
  for (let first = parser.peek(); parser.acceptOneOf(...keys); first = parser.peek()) {
    const operator = first.key === "UNION" ? "union" : first.key === "INTERSECT" ? "intersect" : "except";
    const all = parser.acceptOneOf("ALL", "DISTINCT") === "ALL";
    const origin = parser.originFrom(first);
    left = { kind: "setOperation", operator, left, right: operand(), all, origin };
  }
  return left;
}

function queryPrimary(parser: Parser): Relation {
  const first = parser.peek();
  if (parser.at("SELECT")) return select(parser);
  if (parser.at("VALUES")) return inlineTable(parser);
  if (parser.at("(")) return parser.parenthesized(() => parser.query());
  if (parser.accept("TABLE")) return { kind: "table", name: qualifiedName(parser), origin: parser.originFrom(first) };
  if (!parser.accept("FROM")) throw parser.unexpected("a query");
  const from = fromClause(parser);
  return parser.at("SELECT") ? select(parser, from) : from;
}

/** ORDER BY, or SORT BY, DISTRIBUTE BY and CLUSTER BY, which work within partitions. */
function ordering(parser: Parser, unsorted: Relation): Relation {
  const first = parser.peek();
  const sort = (input: Relation, order: readonly SortOrder[], withinPartitions: boolean): Relation => {
    const scope = withinPartitions && { withinPartitions };
    return { kind: "sort", input, order, ...scope, ordinals: true, origin: parser.originFrom(first) };
  };
  const sortKeys = (): SortOrder[] => parser.list(() => sortOrder(parser));
  if (parser.accept("ORDER", "BY")) return sort(unsorted, sortKeys(), false);
  let input = unsorted;
  if (parser.accept("CLUSTER", "BY") || parser.accept("DISTRIBUTE", "BY")) {
    const by = parser.list(() => parser.expression());
    input = { kind: "repartition", input, method: "hash", by, origin: parser.originFrom(first) };
    const ascending = by.map((child) => ({ child, descending: false, nullsFirst: true }));
    if (first.key === "CLUSTER") return sort(input, ascending, true);
  }
  return parser.accept("SORT", "BY") ? sort(input, sortKeys(), true) : input;
}

function limits(parser: Parser, unlimited: Relation): Relation {
  const first = parser.peek();
  const limit = parser.accept("LIMIT") && !parser.accept("ALL") ? parser.expression() : undefined;
  const offset = parser.accept("OFFSET") ? parser.expression() : undefined;
  const origin = parser.originFrom(first);
  const input: Relation = offset ? { kind: "offset", input: unlimited, count: offset, origin } : unlimited;
  return limit ? { kind: "limit", input, count: limit, origin } : input;
}
