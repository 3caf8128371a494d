import type { JoinType, Relation, RelationOf } from "../plan/relation.js";
import { atSubquery } from "./lookahead.js";
import { nameList } from "./names.js";
import type { Parser } from "./parser.js";
import { lateralViews, pivot, unpivot } from "./reshaping.js";
import { inlineTable, namedTable, tableAlias, tableSample } from "./tables.js";
import type { Token } from "./tokenizer.js";

/** What follows FROM. As in Spark, a comma binds as tightly as JOIN, so `a, b JOIN c` is `(a, b) JOIN c`. */
export function fromClause(parser: Parser): Relation {
  parser.accept("LATERAL");
  let left = extensions(parser, tablePrimary(parser));
  while (parser.accept(",")) {
    const first = parser.peek();
    const lateral = parser.accept("LATERAL");
    const right = tablePrimary(parser);
    const origin = parser.originFrom(first);
    left = extensions(parser, { kind: "join", left, right, type: "inner", ...(lateral && { lateral }), origin });
  }
  return lateralViews(parser, left);
}

function tablePrimary(parser: Parser): Relation {
  if (parser.at("VALUES") && !parser.atStatementEnd(1)) return inlineTable(parser);
  if (!parser.at("(")) return sampledAlias(parser, namedTable(parser));
  if (atSubquery(parser)) {
    const query = parser.parenthesized(() => parser.query());
    return sampledAlias(parser, query, "__auto_generated_subquery_name");
  }
  const joined = parser.parenthesized(() => parser.nested(() => extensions(parser, tablePrimary(parser))));
  return sampledAlias(parser, joined);
}

function sampledAlias(parser: Parser, table: Relation, defaultName?: string): Relation {
  return tableAlias(parser, tableSample(parser, table), defaultName);
}

/** The joins, PIVOTs and UNPIVOTs that follow a table. */
function extensions(parser: Parser, table: Relation): Relation {
  for (let left = table; ; ) {
    if (parser.at("PIVOT", "(")) left = pivot(parser, left);
    else if (parser.at("UNPIVOT")) left = unpivot(parser, left);
    else {
      const joined = optionalJoin(parser, left);
      if (!joined) return left;
      left = joined;
    }
  }
}

function optionalJoinType(parser: Parser): JoinType | undefined {
  const side = parser.acceptOneOf("LEFT", "RIGHT", "FULL");
  const filter = side === undefined || side === "LEFT" ? parser.acceptOneOf("SEMI", "ANTI") : undefined;
  if (side && !filter) parser.accept("OUTER");
  const word = filter ?? side ?? parser.acceptOneOf("INNER", "CROSS");
  return word ? (word.toLowerCase() as JoinType) : parser.at("JOIN") ? "inner" : undefined;
}

function optionalJoin(parser: Parser, left: Relation): Relation | undefined {
  const first = parser.peek();
  const natural = parser.accept("NATURAL");
  const type = optionalJoinType(parser);
  if (!type && !natural) return undefined;
  parser.expect("JOIN");
  const lateral = parser.accept("LATERAL");
  const right = tablePrimary(parser);
  const join: RelationOf<"join"> = {
    kind: "join",
    left,
    right,
    type: type ?? "inner",
    ...(natural ? { using: "natural" } : joinCriteria(parser)),
    ...(lateral && { lateral }),
    origin: parser.originFrom(first),
  };
  checkJoin(parser, join, first);
  return join;
}

function joinCriteria(parser: Parser): Pick<RelationOf<"join">, "condition" | "using"> {
  if (parser.accept("ON")) return { condition: parser.expression() };
  return parser.accept("USING") ? { using: nameList(parser) } : {};
}

function checkJoin(parser: Parser, { type, using, lateral }: RelationOf<"join">, first: Token): void {
  if (using === "natural" && (lateral || type === "cross")) {
    throw parser.error(
      "INCOMPATIBLE_JOIN_TYPES",
      `A join cannot be NATURAL and ${lateral ? "LATERAL" : "CROSS"}.`,
      first,
    );
  }
  if (!lateral) return;
  if (using) throw parser.error("UNSUPPORTED_FEATURE.LATERAL_JOIN_USING", "A LATERAL join takes ON, not USING.", first);
  if (type !== "inner" && type !== "left" && type !== "cross") {
    throw parser.error("INVALID_LATERAL_JOIN_TYPE", "A LATERAL join must be INNER, LEFT or CROSS.", first);
  }
}
