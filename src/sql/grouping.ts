import type { Expression } from "../plan/expression.js";
import { MAX_GROUPING_SETS, product, rollup, type GroupingSets as Sets } from "../plan/grouping-sets.js";
import type { RelationOf } from "../plan/relation.js";
import type { Parser } from "./parser.js";

type Grouping = Pick<RelationOf<"aggregate">, "groups" | "groupingSets">;

/** What follows GROUP BY, with ROLLUP and CUBE expanded. */
export function groupingClause(parser: Parser): Grouping {
  return new GroupingReader(parser).clause();
}

class GroupingReader {
  readonly #parser: Parser;
  readonly #groups: Expression[] = [];
  readonly #positions = new Map<string, number>();

  constructor(parser: Parser) {
    this.#parser = parser;
  }

  clause(): Grouping {
    const parser = this.#parser;
    const first = parser.peek();
    let hasSets = false;
    const items = parser.list((): Sets => {
      const sets = this.#optionalSets();
      hasSets ||= sets !== undefined;
      return sets ?? [[this.#group()]];
    });
    if (hasSets) return this.#withSets(items.reduce((left, right) => this.#product(left, right)));
    if (parser.accept("WITH", "ROLLUP")) return this.#withSets(rollup(items.flat()));
    if (parser.accept("WITH", "CUBE")) return this.#withSets(this.#cube(items.flat()));
    if (parser.at("GROUPING", "SETS")) return this.#withSets(this.#optionalSets() ?? []);
    return { groups: first.key === "ALL" && parser.peek(-1) === first ? "all" : this.#groups };
  }

  #withSets(sets: Sets): Grouping {
    return { groups: this.#groups, groupingSets: sets.map((set) => [...new Set(set)]) };
  }

  /** Reads an expression and gives its position. One that was written before keeps the position that it has. */
  #group(): number {
    const first = this.#parser.peek();
    const group = this.#parser.expression();
    const text = this.#parser.textFrom(first);
    // The same text with a `?` in it is another value each time.
    const known = text.includes("?") ? undefined : this.#positions.get(text);
    if (known !== undefined) return known;
    this.#positions.set(text, this.#groups.length);
    return this.#groups.push(group) - 1;
  }

  #set(): number[] {
    const parser = this.#parser;
    const isList = parser.at("(") && [",", ")"].includes(parser.peek(parser.pastParentheses(0)).key);
    return isList ? parser.optionalTuple(() => this.#group()) : [this.#group()];
  }

  #optionalSets(): Sets | undefined {
    const parser = this.#parser;
    if (parser.accept("GROUPING", "SETS")) {
      return parser.tuple(() => parser.nested(() => this.#optionalSets() ?? [this.#set()])).flat();
    }
    const first = parser.peek();
    const form = parser.peek(1).key === "(" ? parser.acceptOneOf("ROLLUP", "CUBE") : undefined;
    if (!form) return undefined;
    const sets = parser.tuple(() => this.#set());
    if (sets.some((set) => set.length === 0)) {
      throw parser.error("INVALID_SQL_SYNTAX.EMPTY_GROUPING_SET", `${form} cannot hold an empty set.`, first);
    }
    return form === "ROLLUP" ? rollup(sets) : this.#cube(sets);
  }

  #cube(sets: Sets): Sets {
    return sets.reduce<Sets>((all, set) => this.#product(all, [set, []]), [[]]);
  }

  #product(left: Sets, right: Sets): Sets {
    if (left.length * right.length > MAX_GROUPING_SETS) {
      throw this.#parser.refuse(`more than ${MAX_GROUPING_SETS} grouping sets`, undefined, this.#parser.peek(-1));
    }
    return product(left, right);
  }
}
