import type { BatchScan, BatchSource } from "../contracts/batch-connector.js";
import type { Execution } from "../engine/duckdb/execution.js";
import { batchSourceOf, scanBatchSource } from "../engine/duckdb/external/batch-sources.js";
import { conditionsOnReads } from "../engine/duckdb/files/pruning.js";
import type { Resolved } from "../plan/resolved-expression.js";
import type { ResolvedRelation, ResolvedRelationOf } from "../plan/resolved-relation.js";

type Leaf = ResolvedRelationOf<"files">;

/** A static table's reads of systems that are not files. Those cannot be asked whether they changed, only read again. */
export class StaticFetches {
  descriptions: readonly string[] = [];
  /** Of the rows that were fetched last. */
  versions: readonly string[] = [];
  readonly #leaves: readonly Leaf[];
  readonly #conditions: ReadonlyMap<Leaf, readonly Resolved[]>;
  readonly #execution: Execution;
  #scans: Map<Leaf, BatchScan> | undefined;
  #dueAt = 0;

  constructor(leaves: readonly Leaf[], plan: ResolvedRelation, execution: Execution) {
    this.#conditions = conditionsOnReads(plan);
    this.#leaves = leaves;
    this.#execution = execution;
  }

  /** Fetches the rows if it is time to. They last until the execution cleans up, which it must before the next call. */
  async poll(): Promise<void> {
    this.#scans = undefined;
    if (performance.now() >= this.#dueAt) await this.scans();
  }

  async scans(): Promise<ReadonlyMap<Leaf, BatchScan>> {
    if (this.#scans) return this.#scans;
    const { connectors } = this.#execution.runtime;
    const reads: (readonly [Leaf, BatchSource])[] = [];
    for (const leaf of this.#leaves) reads.push([leaf, (await batchSourceOf(leaf.read, connectors)) as BatchSource]);
    this.descriptions = reads.map(([{ read }, source]) => source.describe(read.options));
    const intervals = reads.map(([{ read }, source]) => source.refreshMillis?.(read.options) ?? 0);
    this.#dueAt = performance.now() + Math.min(...intervals);
    const scans = new Map<Leaf, BatchScan>();
    for (const [leaf, source] of reads)
      scans.set(leaf, await scanBatchSource(source, leaf, this.#conditions.get(leaf) ?? [], this.#execution));
    this.versions = [...scans.values()].map(({ version }) => version);
    this.#scans = scans;
    return scans;
  }
}
