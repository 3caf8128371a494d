// Parts of an expression that DuckDB needs as columns of their own: a subquery, which cannot stand in a lambda and
// must not be repeated, and pieces of a long chain such as `a + b + …`, which it plans in cubic time.
import { asRowNumber } from "../../../functions/random/position.js";
import { isVolatile } from "../../../functions/volatility.js";
import { type Computed, type Resolved, reference } from "../../../plan/resolved-expression.js";
import { childrenOf, contains, mapChildren } from "../../../plan/traversal.js";
import type { Compiler } from "./select.js";

const LONGEST_CHAIN = 24;

/** Collects the parts, each after those that it uses. */
export class Hoisting {
  readonly parts: Computed[] = [];
  readonly #compiler: Compiler;
  readonly #known = new Map<Resolved, Resolved>();

  constructor(compiler: Compiler) {
    this.#compiler = compiler;
  }

  /** The expression in terms of its hoisted parts. */
  hoist(expression: Resolved): Resolved {
    if (expression.kind === "window") {
      // DuckDB cannot bind a window that has a column of an outer query inside it.
      const isComputed = (operand: Resolved): boolean => operand.kind !== "column" && contains(operand, "column");
      return mapChildren(expression, (operand) =>
        isComputed(operand) ? this.column(this.hoist(operand)) : this.hoist(operand),
      );
    }
    const isCall = expression.kind === "aggregate" || expression.kind === "generator";
    return isCall ? mapChildren(expression, (child) => this.hoist(child)) : this.#cutChain(expression);
  }

  /** Like `hoist`, but a subquery stays if it is the whole expression. */
  hoistInside(expression: Resolved): Resolved {
    return expression.kind === "subquery"
      ? mapChildren(expression, (child) => this.subqueries(child))
      : this.hoist(expression);
  }

  subqueries(root: Resolved): Resolved {
    const visit = (part: Resolved): Resolved => {
      if (part.kind !== "subquery") return mapChildren(part, visit);
      const column = this.#known.get(part) ?? this.column(mapChildren(part, visit));
      this.#known.set(part, column);
      return column;
    };
    const numbered = this.#rowNumbers(root);
    return contains(numbered, "subquery") ? visit(numbered) : numbered;
  }

  /** Random functions take the row's number, which is a window function to DuckDB. */
  #rowNumbers(part: Resolved): Resolved {
    if (part.kind === "lambda" || !isVolatile(part)) return part;
    const number = asRowNumber(part);
    return number ? this.column(number) : mapChildren(part, (child) => this.#rowNumbers(child));
  }

  /** Only first arguments are followed, since no function leaves its first unevaluated. */
  #cutChain(root: Resolved): Resolved {
    const chain: Resolved[] = [];
    for (
      let link: Resolved | undefined = root;
      link?.kind === "call" || link?.kind === "cast";
      link = childrenOf(link)[0]
    )
      chain.push(link);
    if (chain.length <= LONGEST_CHAIN) return this.subqueries(root);
    const cut = chain.reduceRight((below, link, index) => {
      const first = index % LONGEST_CHAIN === LONGEST_CHAIN - 1 ? this.column(this.subqueries(below)) : below;
      if (link.kind === "cast") return { ...link, child: first };
      return link.kind === "call" ? { ...link, args: link.args.with(0, first) } : link;
    }, chain.pop() as Resolved);
    return this.subqueries(cut);
  }

  column(expression: Resolved): Resolved {
    const attribute = this.#compiler.newColumn(expression);
    this.parts.push({ attribute, expression });
    return reference(attribute);
  }
}
