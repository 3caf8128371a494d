import type { FrameBound, SortOrder, WindowSpec } from "../plan/expression.js";
import { atName, name } from "./names.js";
import type { Parser, WindowReference } from "./parser.js";

export function sortOrder(parser: Parser): SortOrder {
  const child = parser.expression();
  const descending = parser.acceptOneOf("ASC", "DESC") === "DESC";
  const nullsFirst = parser.accept("NULLS") ? parser.expectOneOf("FIRST", "LAST") === "FIRST" : !descending;
  return { child, descending, nullsFirst };
}

/** What follows OVER. */
export function overClause(parser: Parser): WindowSpec {
  const token = parser.peek();
  const window = windowOrName(parser);
  if (typeof window !== "string") return window;
  const spec = { partitionBy: [], orderBy: [] };
  parser.windowReferences.push({ name: window, token, spec });
  return spec;
}

function windowOrName(parser: Parser): WindowSpec | string {
  if (!parser.at("(")) return name(parser);
  const named = atName(parser, 1) && parser.peek(2).key === ")";
  return parser.parenthesized(() => (named ? name(parser) : windowSpec(parser)));
}

function windowSpec(parser: Parser): WindowSpec {
  const by = (...keys: string[]): boolean => keys.some((key) => parser.accept(key, "BY"));
  const partitionBy = by("PARTITION", "DISTRIBUTE", "CLUSTER") ? parser.list(() => parser.expression()) : [];
  const orderBy = by("ORDER", "SORT") ? parser.list(() => sortOrder(parser)) : [];
  const unit = parser.acceptOneOf("ROWS", "RANGE");
  if (!unit) return { partitionBy, orderBy };
  const between = parser.accept("BETWEEN");
  const lower = frameBound(parser);
  if (between) parser.expect("AND");
  const upper: FrameBound = between ? frameBound(parser) : { kind: "currentRow" };
  return { partitionBy, orderBy, frame: { unit: unit === "ROWS" ? "rows" : "range", lower, upper } };
}

function frameBound(parser: Parser): FrameBound {
  if (parser.accept("CURRENT", "ROW")) return { kind: "currentRow" };
  if (parser.accept("UNBOUNDED", "PRECEDING")) return { kind: "unboundedPreceding" };
  if (parser.accept("UNBOUNDED", "FOLLOWING")) return { kind: "unboundedFollowing" };
  const value = parser.expression();
  const direction = parser.expectOneOf("PRECEDING", "FOLLOWING") === "PRECEDING" ? "preceding" : "following";
  return { kind: "offset", direction, value };
}

/** Reads a WINDOW clause if one comes next, and fills in the references to it from number `firstReference` on. */
export function windowClause(parser: Parser, firstReference: number): void {
  if (!parser.accept("WINDOW")) return;
  const defined = new Map<string, WindowSpec | string>();
  parser.list(() => {
    const first = parser.peek();
    const window = name(parser);
    if (defined.has(window)) {
      throw parser.error("INVALID_SQL_SYNTAX.REPETITIVE_WINDOW_DEFINITION", `${window} is defined twice.`, first);
    }
    parser.expect("AS");
    defined.set(window, windowOrName(parser));
  });
  const specs = new Map<string, WindowSpec>();
  for (const [window, definition] of defined) {
    const spec = typeof definition === "string" ? defined.get(definition) : definition;
    if (typeof spec !== "object") {
      const reason = spec === undefined ? "UNRESOLVED_WINDOW_REFERENCE" : "INVALID_WINDOW_REFERENCE";
      const message = `The window ${window} must name a window that is spelt out in the same clause.`;
      throw parser.error(`INVALID_SQL_SYNTAX.${reason}`, message, parser.peek(-1));
    }
    specs.set(window, spec);
  }
  for (const reference of parser.windowReferences.splice(firstReference)) {
    const spec = specs.get(reference.name);
    if (spec) Object.assign(reference.spec, spec);
    else parser.windowReferences.push(reference);
  }
}

/** Fails if a reference from number `firstReference` on has met no WINDOW clause. */
export function checkWindowsDefined(parser: Parser, firstReference: number): void {
  const missing: WindowReference | undefined = parser.windowReferences[firstReference];
  if (!missing) return;
  const message = `The window ${missing.name} is not defined. Add WINDOW ${missing.name} AS (…) to the query.`;
  throw parser.error("MISSING_WINDOW_SPECIFICATION", message, missing.token);
}
