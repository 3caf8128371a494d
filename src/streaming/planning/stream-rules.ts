// Which shapes of query can run as streams, and in which output modes. The rules are Spark's, but that in complete mode
// any batch query may stand on an aggregate. The rules that depend on event time are with each operator's planning.
import { MillraceError, unsupported } from "../../errors/millrace-error.js";
import type { OutputMode } from "../../plan/command.js";
import { sessionKeyOf } from "../../plan/lineage.js";
import type { Computed } from "../../plan/resolved-expression.js";
import type { ResolvedRelation, ResolvedRelationOf } from "../../plan/resolved-relation.js";
import {
  anyExpression,
  expressionsOf,
  inputsOf,
  isStreaming,
  partsOf,
  relationsIn,
  usesAny,
} from "../../plan/traversal.js";
import { readsStream, subqueriesOf } from "./normal-form.js";
import { joinsStreams } from "./push-filters.js";

export function notOnStreams(what: string, instead: string): MillraceError {
  return new MillraceError("STREAMING_OPERATION_NOT_SUPPORTED", `${what} ${instead}`);
}

export function wrongMode(message: string): MillraceError {
  return new MillraceError("STREAMING_OUTPUT_MODE.UNSUPPORTED_OPERATION", message);
}

const IN_FOREACH_BATCH = "To do it to each batch by itself, use foreachBatch.";
const OVER_AN_AGGREGATE = `It can stand over an aggregation in complete mode. ${IN_FOREACH_BATCH}`;

const STAGES: readonly ResolvedRelation["kind"][] = [
  "aggregate",
  "deduplicate",
  "limit",
  "observe",
  "transformWithState",
  "watermark",
];

/** What a node gives in each batch: the same rows, new rows, an aggregate's changed rows, or an aggregate's whole result. */
type Flow = "static" | "rows" | "updates" | "whole";

export function checkStreamable(plan: ResolvedRelation, mode: OutputMode): void {
  const flow = flowOf(plan, mode, new Set());
  if (flow === "static") {
    const message = "This DataFrame reads no stream. Read with spark.readStream, or write it with df.write.";
    throw new MillraceError("WRITE_STREAM_NOT_ALLOWED", message);
  }
  if (mode === "complete" && flow !== "whole")
    throw wrongMode(
      'Complete mode rewrites the whole result after each batch, so it needs an aggregation. Use outputMode("append").',
    );
}

/** `outer` has the ids by which a correlated subquery, or the right side of a lateral join, knows the row around it. */
function flowOf(node: ResolvedRelation, mode: OutputMode, outer: ReadonlySet<number>): Flow {
  if (node.kind === "stream") return "rows";
  if (!readsStream(node)) return "static";
  const parts = expressionsOf(node).flatMap(partsOf);
  const flowWith = (part: ResolvedRelation, parameters: readonly Computed[] = []): Flow =>
    flowOf(part, mode, new Set([...outer, ...parameters.map(({ attribute }) => attribute.id)]));
  const subqueries = subqueriesOf(node).map(({ query, parameters }) => flowWith(query, parameters));
  if (subqueries.some((flow) => flow === "rows" || flow === "updates"))
    throw notOnStreams(
      "A subquery can read a stream only through an aggregation, in complete mode.",
      "Write it as a join.",
    );
  const inputs = inputsOf(node).map((input) => flowWith(input, node.kind === "join" ? node.parameters : []));
  const flows = new Set([...inputs, ...subqueries]);
  if (flows.has("whole")) {
    if (!flows.has("rows")) return "whole";
    throw notOnStreams(
      "In complete mode, an aggregate cannot be combined with a stream's own rows.",
      "Aggregate both.",
    );
  }
  if (parts.some(({ kind, label }) => kind !== "column" && label === "monotonically_increasing_id()"))
    throw notOnStreams(
      "A stream cannot use monotonically_increasing_id(), which starts again in each batch.",
      "Use uuid().",
    );
  checkNode(node, mode, flows.has("updates"));
  checkUncorrelated(node, outer);
  if (node.kind === "aggregate") return ({ append: "rows", update: "updates", complete: "whole" } as const)[mode];
  return flows.has("updates") ? "updates" : "rows";
}

function checkNode(node: ResolvedRelation, mode: OutputMode, overUpdates: boolean): void {
  if (overUpdates && (node.kind === "aggregate" || joinsStreams(node))) {
    throw notOnStreams(
      "In update mode an aggregate gives a group again each time it changes, so it cannot be aggregated again or joined to a stream.",
      "Use complete mode, or append mode with a watermark.",
    );
  }
  switch (node.kind) {
    case "project":
    case "filter":
    case "generate":
    case "deduplicate":
    case "observe":
    case "transformWithState":
      return;
    case "watermark":
      if (relationsIn(node.input).some(({ kind }) => kind === "watermark"))
        throw notOnStreams("A stream can have only one watermark.", "Remove the second: the first carries through.");
      return;
    case "aggregate":
      if (sessionKeyOf(node) < 0) return;
      if (mode === "update")
        throw wrongMode(
          'Sessions merge, so they cannot be written as updates. Use outputMode("append") or outputMode("complete").',
        );
      if (node.groups.length === 1) throw notOnStreams("A stream's sessions need a key.", "Group by a column too.");
      return;
    case "join":
      if (joinsStreams(node)) checkStreamJoin(node, mode);
      else checkStaticJoin(node);
      return;
    case "setOperation":
      if (node.operator !== "union")
        throw notOnStreams(
          `${node.operator.toUpperCase()} cannot take a stream.`,
          "Use a left semi or left anti join with a static table.",
        );
      if (!inputsOf(node).every(isStreaming))
        throw notOnStreams("A stream cannot be united with a static table.", "Read both with spark.readStream.");
      return;
    case "sort":
      throw notOnStreams("A stream can be sorted only after an aggregation, in complete mode.", IN_FOREACH_BATCH);
    case "limit":
      if (node.offset > 0) throw notOnStreams("A stream cannot have an offset.", OVER_AN_AGGREGATE);
      if (mode === "update") throw notOnStreams("A stream cannot have a limit in update mode.", IN_FOREACH_BATCH);
      return;
    case "window":
      throw new MillraceError(
        "NON_TIME_WINDOW_NOT_SUPPORTED_IN_STREAMING",
        `A function with OVER cannot take a stream's rows. ${OVER_AN_AGGREGATE}`,
      );
    default:
      throw unsupported(`the ${node.kind} operator on a stream`, IN_FOREACH_BATCH);
  }
}

/** A stage runs once in a batch, not once for each row of an outer query. */
function checkUncorrelated(node: ResolvedRelation, outer: ReadonlySet<number>): void {
  if (!STAGES.includes(node.kind) && !joinsStreams(node)) return;
  if (anyExpression(node, (expression) => usesAny(expression, outer)))
    throw notOnStreams(
      `A stream's ${node.kind} step cannot depend on a column of an outer query.`,
      "Do that step first, with the column to match among its keys, and join to its result.",
    );
}

function checkStreamJoin({ type, parameters }: ResolvedRelationOf<"join">, mode: OutputMode): void {
  if (parameters) throw notOnStreams("A lateral join cannot have a stream on both sides.", "Write it as a plain join.");
  if (type === "anti")
    throw notOnStreams(
      "An anti join cannot have a stream on the right.",
      "Use a left join, and keep the rows with no match.",
    );
  if (mode === "complete" || (mode === "update" && ["left", "right", "full"].includes(type)))
    throw notOnStreams(`This ${type} join of two streams cannot run in ${mode} mode.`, 'Use outputMode("append").');
}

function checkStaticJoin({ left, type }: ResolvedRelationOf<"join">): void {
  const [side, allowed] = isStreaming(left) ? ["left", ["left", "semi", "anti"]] : ["right", ["right"]];
  if (type === "inner" || type === "cross" || allowed.includes(type)) return;
  throw notOnStreams(
    `A ${type} join cannot have its stream on the ${side}, since whether a static row has a match is never final.`,
    type === "full"
      ? "Use an outer join that keeps only the stream's rows."
      : "Swap the two sides, or use an inner join.",
  );
}
