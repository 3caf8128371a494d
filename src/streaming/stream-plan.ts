import type { InputLeaf } from "../engine/duckdb/compile/plan-compiler.js";
import { SEED_SLOT, START_TIME_SLOT } from "../engine/duckdb/compile/slots.js";
import { Execution } from "../engine/duckdb/execution.js";
import type { OutputMode } from "../plan/command.js";
import type { ResolvedRelation, ResolvedRelationOf } from "../plan/resolved-relation.js";
import { collectColumnIds, expressionsOf, isStreaming, mapInputs, relationsIn } from "../plan/traversal.js";
import { StreamingAggregation } from "./operators/aggregation.js";
import { StaticTable } from "./static-table.js";

export type StreamLeaf = ResolvedRelationOf<"stream">;

/** A streaming query cut into the statements that each batch runs. It is analyzed and compiled once. */
export interface StreamPlan {
  /** For each source, the places where the plan reads it. */
  readonly sources: readonly (readonly StreamLeaf[])[];
  readonly statics: ReadonlyMap<InputLeaf, StaticTable>;
  readonly aggregation?: StreamingAggregation;
  /** The batch's output, as the columns `o0`, `o1`…, with slots for its inputs. */
  readonly outputSql: string;
  /** In complete mode, the output is read from the state once the batch's changes are in it. */
  readonly showsWholeState: boolean;
  readonly sorted: boolean;
  readonly hasJoin: boolean;
}

/** `plan` has passed `checkStreamable`. */
export function planStream(plan: ResolvedRelation, mode: OutputMode, execution: Execution): StreamPlan {
  const nodes = relationsIn(plan);
  const streaming = new Set(nodes.filter(isStreaming));
  const used = [...streaming]
    .flatMap(expressionsOf)
    .reduce((ids, expression) => collectColumnIds(expression, ids), new Set<number>());
  const statics = new Map<InputLeaf, StaticTable>();
  let aggregation: StreamingAggregation | undefined;

  const rewrite = (node: ResolvedRelation): ResolvedRelation => {
    if (!streaming.has(node)) {
      const table = staticTableOf(node, used, execution);
      if (!table) return node;
      const leaf: InputLeaf = { kind: "held", table: { name: () => table.name }, output: table.columns };
      statics.set(leaf, table);
      return { kind: "project", input: leaf, computed: [], output: node.output };
    }
    const dependsOnStream = (input: ResolvedRelation): boolean =>
      node.kind === "join" && node.parameters !== undefined && input === node.right;
    const rewritten = mapInputs(node, (input) =>
      dependsOnStream(input) && !streaming.has(input) ? input : rewrite(input),
    );
    if (rewritten.kind !== "aggregate") return rewritten;
    const operator = new StreamingAggregation(rewritten, execution);
    aggregation = operator;
    return { kind: "held", table: { name: () => operator.resultSql(mode) }, output: node.output };
  };
  const outputSql = execution.compiler.query(rewrite(plan));

  // What could not be computed ahead, as in a subquery, still need not read its files for every batch.
  for (const leaf of execution.compiler.leaves.values()) {
    if (leaf.kind === "files" || leaf.kind === "local")
      statics.set(leaf, staticTableOf(leaf, used, execution) as StaticTable);
  }

  // Each `load()` makes one options object, so leaves that share it are one DataFrame used twice.
  const sources = new Map<object, StreamLeaf[]>();
  for (const node of nodes)
    if (node.kind === "stream") sources.set(node.read.options, [...(sources.get(node.read.options) ?? []), node]);
  const has = (kind: ResolvedRelation["kind"]): boolean => [...streaming].some((node) => node.kind === kind);
  return {
    sources: [...sources.values()],
    statics,
    aggregation,
    outputSql,
    showsWholeState: mode === "complete",
    sorted: has("sort"),
    hasJoin: has("join"),
  };
}

/** Undefined if the rows can change while their files do not, so that each batch must compute them. */
function staticTableOf(
  node: ResolvedRelation,
  used: ReadonlySet<number>,
  { runtime, connection, tools }: Execution,
): StaticTable | undefined {
  // The stream's side may also use columns that the static side no longer shows, such as its copy of a USING key.
  const hidden = relationsIn(node).flatMap(({ output }) => output.filter(({ id }) => used.has(id)));
  const columns = [...new Map([...node.output, ...hidden].map((attribute) => [attribute.id, attribute])).values()];
  const own = new Execution(runtime, connection, tools.settings);
  const sql = own.compiler.query({ kind: "project", input: node, computed: [], output: columns });
  const changes =
    sql.includes(START_TIME_SLOT) ||
    sql.includes(SEED_SLOT) ||
    [...own.compiler.leaves.values()].some(({ kind }) => kind === "held");
  return changes ? undefined : new StaticTable(sql, columns, own);
}
