import type { Attribute, Resolved } from "../../../plan/resolved-expression.js";
import { childrenOf } from "../../../plan/traversal.js";

/** How many parts a column may inherit from the columns that it is made of. */
const MOST_INHERITED = 64;

/**
 * DuckDB moves a filter beneath a projection by writing out the columns that it uses, and those that they use. Through
 * a long chain of columns that takes cubic or exponential time, so a column that has grown large is fenced off.
 */
export class Fences {
  /** The number of parts that each column would be written out to. */
  readonly #sizes = new Map<number, number>();

  around(sql: string, { id }: Attribute, expression: Resolved): string {
    let [own, inherited] = [0, 0];
    const waiting = [expression];
    for (let part = waiting.pop(); part; part = waiting.pop()) {
      own++;
      if (part.kind === "column") inherited += this.#sizes.get(part.id) ?? 0;
      for (const child of childrenOf(part)) waiting.push(child);
    }
    // DuckDB leaves a filter above any column that is random. Filters on other columns still pass.
    if (inherited > MOST_INHERITED) return `CASE WHEN random() < 2 THEN ${sql} END`;
    this.#sizes.set(id, own + inherited);
    return sql;
  }
}
