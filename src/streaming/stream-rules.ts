// Which queries can run as streams, and in which output modes. The rules are Spark's.
import { MillraceError, unsupported } from "../errors/millrace-error.js";
import type { OutputMode } from "../plan/command.js";
import type { ResolvedRelation, ResolvedRelationOf } from "../plan/resolved-relation.js";
import { expressionsOf, findIn, inputsOf, isStreaming, relationsIn } from "../plan/traversal.js";

function notOnStreams(what: string, instead: string): MillraceError {
  return new MillraceError("STREAMING_OPERATION_NOT_SUPPORTED", `${what} ${instead}`);
}

function wrongMode(message: string): MillraceError {
  return new MillraceError("STREAMING_OUTPUT_MODE.UNSUPPORTED_OPERATION", message);
}

const IN_FOREACH_BATCH = "To do it to each batch by itself, use foreachBatch.";

function streamingAggregates(plan: ResolvedRelation): ResolvedRelation[] {
  return relationsIn(plan).filter((node) => node.kind === "aggregate" && isStreaming(node));
}

export function checkStreamable(plan: ResolvedRelation, mode: OutputMode): void {
  const nodes = relationsIn(plan);
  if (
    nodes
      .flatMap(expressionsOf)
      .some((root) => findIn(root, (part) => part.kind === "subquery" && isStreaming(part.query)))
  ) {
    throw notOnStreams("A subquery cannot read a stream.", "Write it as a join.");
  }
  if (!isStreaming(plan)) {
    throw new MillraceError(
      "WRITE_STREAM_NOT_ALLOWED",
      "This DataFrame reads no stream. Read with spark.readStream, or write it with df.write.",
    );
  }
  const aggregates = streamingAggregates(plan);
  if (aggregates.length > 1)
    throw notOnStreams(
      "A stream can be aggregated only once.",
      "Do the second aggregation in foreachBatch, in complete mode.",
    );
  for (const node of nodes.filter(isStreaming)) {
    checkNode(node, mode);
    if (
      expressionsOf(node).some((root) =>
        findIn(root, ({ kind, label }) => kind !== "column" && label === "monotonically_increasing_id()"),
      )
    ) {
      throw notOnStreams(
        "A stream cannot use monotonically_increasing_id(), which starts again in each batch.",
        "Use uuid().",
      );
    }
  }
  if (mode === "complete" && aggregates.length === 0) {
    throw wrongMode(
      'Complete mode rewrites the whole result after each batch, so it needs an aggregation. Use outputMode("append").',
    );
  }
  if (mode === "append" && aggregates.length > 0) {
    throw wrongMode(
      'Append mode writes a row only once it is final, which an aggregate never is. Use outputMode("update") or outputMode("complete").',
    );
  }
}

function checkNode(node: ResolvedRelation, mode: OutputMode): void {
  const overWholeResult = (): boolean => mode === "complete" && streamingAggregates(node).length > 0;
  switch (node.kind) {
    case "stream":
    case "project":
    case "filter":
    case "generate":
      return;
    case "aggregate":
      if (node.aggregates.some(({ expression }) => expression.distinct))
        throw notOnStreams("A stream cannot have a DISTINCT aggregate.", "Group by that column too.");
      return;
    case "join":
      checkJoin(node);
      return;
    case "setOperation":
      if (node.operator !== "union")
        throw notOnStreams(
          `${node.operator.toUpperCase()} cannot take a stream.`,
          "Use a left semi or left anti join with a static table.",
        );
      if (!node.all) throw unsupported("UNION without ALL on streams", "Use UNION ALL.");
      if (!inputsOf(node).every(isStreaming))
        throw notOnStreams("A stream cannot be united with a static table.", "Read both with spark.readStream.");
      return;
    case "sort":
      if (!overWholeResult())
        throw notOnStreams("A stream can be sorted only after an aggregation, in complete mode.", IN_FOREACH_BATCH);
      return;
    case "limit":
      if (node.offset > 0) throw notOnStreams("A stream cannot have an offset.", IN_FOREACH_BATCH);
      if (overWholeResult()) return;
      if (mode === "update") throw notOnStreams("A stream cannot have a limit in update mode.", IN_FOREACH_BATCH);
      throw unsupported("a limit on a stream, other than after an aggregation in complete mode", IN_FOREACH_BATCH);
    case "deduplicate":
      throw unsupported("distinct or dropDuplicates on a stream", "Group by the columns, in update or complete mode.");
    default:
      throw unsupported(`the ${node.kind} operator on a stream`, IN_FOREACH_BATCH);
  }
}

function checkJoin({ left, right, type }: ResolvedRelationOf<"join">): void {
  if (isStreaming(left) && isStreaming(right))
    throw unsupported("a join of two streams", "Read one side with spark.read; it is reloaded when its files change.");
  const [side, allowed] = isStreaming(left) ? ["left", ["left", "semi", "anti"]] : ["right", ["right"]];
  if (type === "inner" || type === "cross" || allowed.includes(type)) return;
  throw notOnStreams(
    `A ${type} join cannot have its stream on the ${side}, since whether a static row has a match is never final.`,
    type === "full"
      ? "Use an outer join that keeps only the stream's rows."
      : "Swap the two sides, or use an inner join.",
  );
}
