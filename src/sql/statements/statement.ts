import type { ExplainMode, Statement } from "../../plan/command.js";
import type { Relation } from "../../plan/relation.js";
import { words } from "../keywords.js";
import { qualifiedName } from "../names.js";
import type { Parser } from "../parser.js";
import { queryBody, withClause } from "../queries.js";
import { create } from "./create.js";
import { insert } from "./insert.js";
import { describe, show, wholeTable } from "./inspections.js";
import { reset, set } from "./settings.js";
import { properties } from "./table-clauses.js";

type Rule = (parser: Parser) => Statement;

/** By a statement's first word, the rule for the rest of it. */
const RULES: Readonly<Partial<Record<string, Rule>>> = {
  CREATE: create,
  DROP: drop,
  SET: set,
  RESET: reset,
  USE: use,
  CACHE: cache,
  EXPLAIN: explain,
  SHOW: (parser: Parser): Statement => ({ kind: "inspect", inspection: show(parser) }),
  DESCRIBE: (parser: Parser): Statement => ({ kind: "inspect", inspection: describe(parser) }),
  DESC: (parser: Parser): Statement => ({ kind: "inspect", inspection: describe(parser) }),
  TRUNCATE: (parser: Parser): Statement => {
    parser.expect("TABLE");
    return { kind: "truncate", name: wholeTable(parser) };
  },
  REFRESH: (parser: Parser): Statement => {
    parser.expect("TABLE");
    return { kind: "refresh", name: qualifiedName(parser) };
  },
  UNCACHE: (parser: Parser): Statement => {
    parser.expect("TABLE");
    return { kind: "uncache", ifExists: parser.accept("IF", "EXISTS"), name: qualifiedName(parser) };
  },
  CLEAR: (parser: Parser): Statement => {
    parser.expect("CACHE");
    return { kind: "clearCache" };
  },
};

const REFUSED = words(`
  ADD ALTER ANALYZE BEGIN CALL COMMENT COMMIT DECLARE DELETE EXECUTE GRANT LIST LOAD MERGE MSCK REPAIR REPLACE REVOKE
  ROLLBACK START UPDATE`);

export function statement(parser: Parser): Statement {
  const first = parser.peek();
  if (REFUSED.has(first.key)) throw parser.refuse(`${first.key} statements`);
  const rule = RULES[first.key];
  if (rule) parser.next();
  return { ...(rule ?? queryOrInsert)(parser), origin: parser.originFrom(first) };
}

function queryOrInsert(parser: Parser): Statement {
  const withTables = withClause(parser);
  if (parser.accept("INSERT")) return insert(parser, withTables);
  const query = withTables(queryBody(parser));
  if (parser.at("INSERT") || parser.at("INTO")) throw parser.refuse("INSERT after FROM", "Put INSERT first.");
  return { kind: "query", query };
}

function drop(parser: Parser): Statement {
  if (parser.at("FUNCTION") || parser.at("TEMPORARY", "FUNCTION")) throw parser.refuse("DROP FUNCTION");
  const object = parser.expectOneOf("TABLE", "VIEW", "DATABASE", "SCHEMA", "NAMESPACE");
  const target = { ifExists: parser.accept("IF", "EXISTS"), name: qualifiedName(parser) };
  if (object === "VIEW") return { kind: "dropView", ...target };
  if (object !== "TABLE") {
    return { kind: "dropDatabase", ...target, cascade: parser.acceptOneOf("CASCADE", "RESTRICT") === "CASCADE" };
  }
  // There is no trash folder, so every drop is a purge.
  parser.accept("PURGE");
  return { kind: "dropTable", ...target };
}

function use(parser: Parser): Statement {
  if (!parser.atStatementEnd(1)) parser.acceptOneOf("DATABASE", "SCHEMA", "NAMESPACE");
  return { kind: "use", name: qualifiedName(parser) };
}

function cache(parser: Parser): Statement {
  const lazy = parser.accept("LAZY");
  parser.expect("TABLE");
  const name = qualifiedName(parser);
  const first = parser.peek();
  // The storage level changes no result, and the engine spills cached rows whichever is asked for.
  const options = parser.accept("OPTIONS") ? Object.keys(properties(parser)) : [];
  const unknown = options.find((key) => key.toLowerCase() !== "storagelevel");
  if (unknown) throw parser.refuse(`the option ${unknown} of CACHE TABLE`, "Its one option is storageLevel.", first);
  const query: Relation | undefined = parser.accept("AS") || !parser.atStatementEnd() ? parser.query() : undefined;
  return { kind: "cache", name, query, lazy };
}

function explain(parser: Parser): Statement {
  const mode = parser.acceptOneOf("EXTENDED", "FORMATTED", "COST", "CODEGEN")?.toLowerCase() ?? "simple";
  const first = parser.peek();
  const explained = parser.nested(() => statement(parser));
  if (explained.kind !== "query") throw parser.refuse("EXPLAIN of anything but a query", undefined, first);
  return { kind: "inspect", inspection: { kind: "explain", query: explained.query, mode: mode as ExplainMode } };
}
