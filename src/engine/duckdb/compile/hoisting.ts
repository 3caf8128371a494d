import { asRowNumber } from "../../../functions/random/position.js";
import { isVolatile } from "../../../functions/volatility.js";
import { type Computed, type Resolved, reference } from "../../../plan/resolved-expression.js";
import { childrenOf, contains, mapChildren, replaceIn, usesAny } from "../../../plan/traversal.js";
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
      return mapChildren(expression, (operand) => this.#asColumn(operand));
    }
    const isCall = expression.kind === "aggregate" || expression.kind === "generator";
    return isCall ? mapChildren(expression, (child) => this.hoist(child)) : this.#cutChain(expression);
  }

  /** Like `hoist`, but a subquery stays if it is the whole expression. */
  hoistInside(expression: Resolved): Resolved {
    return expression.kind === "subquery" ? this.#withPlainOperands(expression) : this.hoist(expression);
  }

  /** Hoists only what DuckDB could not run in place. */
  subqueries(root: Resolved): Resolved {
    const { expressions } = this.#compiler;
    const visit = (part: Resolved): Resolved =>
      part.kind === "subquery" ? this.#once(part, () => this.#withPlainOperands(part)) : mapChildren(part, visit);
    const numbered = this.#rowNumbers(root);
    const plain = contains(numbered, "subquery") ? visit(numbered) : numbered;
    // A DuckDB lambda cannot see the columns of an outer query, and any function's SQL may have one.
    const isHidden =
      expressions.outerIds.size > 0 &&
      usesAny(plain, expressions.outerIds) &&
      expressions.sql(plain).includes("lambda ");
    return isHidden ? this.outerColumns(plain) : plain;
  }

  /** Copies the columns of an outer query into the rows. */
  outerColumns(expression: Resolved): Resolved {
    const { outerIds } = this.#compiler.expressions;
    return replaceIn(expression, (part) =>
      part.kind === "column" && outerIds.has(part.id) ? this.#once(part, () => part) : undefined,
    );
  }

  /** Random functions take the row's number, which is a window function to DuckDB. */
  #rowNumbers(part: Resolved): Resolved {
    if (part.kind === "lambda" || !isVolatile(part)) return part;
    const number = asRowNumber(part);
    return number ? this.#column(number) : mapChildren(part, (child) => this.#rowNumbers(child));
  }

  #withPlainOperands(subquery: Resolved): Resolved {
    return mapChildren(subquery, (operand) => this.#asColumn(operand));
  }

  #asColumn(operand: Resolved): Resolved {
    const hoisted = this.hoist(operand);
    return hoisted.kind !== "column" && contains(hoisted, "column") ? this.#column(hoisted) : hoisted;
  }

  #once(part: Resolved, prepare: () => Resolved): Resolved {
    const column = this.#known.get(part) ?? this.#column(prepare());
    this.#known.set(part, column);
    return column;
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
      const first = index % LONGEST_CHAIN === LONGEST_CHAIN - 1 ? this.#column(this.subqueries(below)) : below;
      if (link.kind === "cast") return { ...link, child: first };
      return link.kind === "call" ? { ...link, args: link.args.with(0, first) } : link;
    }, chain.pop() as Resolved);
    return this.subqueries(cut);
  }

  #column(expression: Resolved): Resolved {
    const attribute = this.#compiler.newColumn(expression);
    this.parts.push({ attribute, expression });
    return reference(attribute);
  }
}
