import type { InputLeaf } from "../../engine/duckdb/compile/plan-compiler.js";
import { SEED_SLOT, START_TIME_SLOT } from "../../engine/duckdb/compile/slots.js";
import { Execution } from "../../engine/duckdb/execution.js";
import type { ResolvedRelation } from "../../plan/resolved-relation.js";
import { collectColumnIds, expressionsOf, relationsIn } from "../../plan/traversal.js";
import { StaticTable } from "../static-table.js";
import { unique } from "./columns.js";
import { readsStream } from "./normal-form.js";

/** The parts of a streaming query that read no stream. Each is computed once, and again when its files change. */
export class StaticParts {
  readonly #tables = new Map<InputLeaf, StaticTable>();
  readonly #parts = new Set<ResolvedRelation>();
  readonly #used: ReadonlySet<number>;
  readonly #execution: Execution;

  constructor(query: ResolvedRelation, execution: Execution) {
    this.#used = relationsIn(query, { subqueries: true })
      .filter(readsStream)
      .flatMap(expressionsOf)
      .reduce((ids, expression) => collectColumnIds(expression, ids), new Set<number>());
    this.#execution = execution;
  }

  /** Whether `replace` gave this plan. */
  has(part: ResolvedRelation): boolean {
    return this.#parts.has(part);
  }

  /** `dependsOnRow` is set for the right side of a lateral join, which cannot be computed ahead. */
  replace(node: ResolvedRelation, dependsOnRow: boolean): ResolvedRelation {
    const table = dependsOnRow ? undefined : this.#tableOf(node);
    let part = node;
    if (table) {
      const leaf: InputLeaf = { kind: "held", table: { name: () => table.name }, output: table.columns };
      this.#tables.set(leaf, table);
      part = { kind: "project", input: leaf, computed: [], output: node.output };
    }
    this.#parts.add(part);
    return part;
  }

  /** Called once all is compiled. What could not be computed ahead, as in a subquery, still need not read its files for every batch. */
  tables(): Map<InputLeaf, StaticTable> {
    for (const leaf of this.#execution.compiler.leaves.values()) {
      if (leaf.kind === "files" || leaf.kind === "local") this.#tables.set(leaf, this.#tableOf(leaf) as StaticTable);
    }
    return this.#tables;
  }

  /** Undefined if the rows can change while their files do not, so that each batch must compute them. */
  #tableOf(node: ResolvedRelation): StaticTable | undefined {
    const { runtime, connection, tools } = this.#execution;
    // The stream's side may also use columns that the static side no longer shows, such as its copy of a USING key.
    const hidden = relationsIn(node).flatMap(({ output }) => output.filter(({ id }) => this.#used.has(id)));
    const columns = unique([...node.output, ...hidden]);
    const own = new Execution(runtime, connection, tools.settings);
    const sql = own.compiler.query({ kind: "project", input: node, computed: [], output: columns });
    const changes =
      sql.includes(START_TIME_SLOT) ||
      sql.includes(SEED_SLOT) ||
      [...own.compiler.leaves.values()].some(({ kind }) => kind === "held");
    return changes ? undefined : new StaticTable(node, sql, columns, own);
  }
}
