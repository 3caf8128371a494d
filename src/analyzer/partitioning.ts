import { MillraceError } from "../errors/millrace-error.js";
import { position } from "../functions/random/position.js";
import { field, T, typeSql } from "../plan/data-type.js";
import { type Placement, placementOf } from "../plan/placement.js";
import type { RelationOf } from "../plan/relation.js";
import { type Resolved, type ResolvedOf, type ResolvedOrder, reference } from "../plan/resolved-expression.js";
import type { ResolvedRelation } from "../plan/resolved-relation.js";
import { isStreaming } from "../plan/traversal.js";
import { type Context, inTurn, type Names, namesThrough, type Scope } from "./context.js";
import { checkPlacement, checkSortable } from "./placement.js";

/** Gives each row its partition's number, from some window functions over the rows if it needs them. */
function place(
  input: ResolvedRelation,
  placement: Omit<Placement, "partition">,
  windows: readonly ResolvedOf<"window">[],
  number: (...values: Resolved[]) => Resolved,
  context: Context,
): ResolvedRelation {
  const { output } = input;
  const computed = windows.map((expression) => ({
    attribute: context.newAttribute(field(expression.label, expression.type, false)),
    expression,
  }));
  const partition = context.newAttribute(field("SPARK_PARTITION_ID()", T.int, false));
  const expression = context.build.cast(number(...computed.map(({ attribute }) => reference(attribute))), T.int);
  return {
    kind: "project",
    input: windows.length > 0 ? { kind: "window", input, computed, output } : input,
    computed: [{ attribute: partition, expression }],
    output,
    placement: { ...placement, partition },
  };
}

function overAllRows(fn: Resolved, orderBy: readonly ResolvedOrder[] = []): ResolvedOf<"window"> {
  const { type, nullable, label } = fn;
  const child = fn as ResolvedOf<"aggregate">;
  return { kind: "window", child, spec: { partitionBy: [], orderBy }, type, nullable, label };
}

function long(value: number | bigint, { build }: Context): Resolved {
  return build.literal(BigInt(value), T.bigint);
}

/** Which of `count` even stretches holds the item at `index` among `total`, with the first ones a little shorter. */
function stretchOf(index: Resolved, total: bigint, count: number, context: Context): Resolved {
  const { call } = context.build;
  const scaled = call("*", call("+", index, long(1, context)), long(count, context));
  return call("div", call("-", scaled, long(1, context)), long(total, context));
}

function checkPartitionId({ type, label }: Resolved): void {
  if (type.kind === "int" || type.kind === "void") return;
  const message = `A partition's id must be INT, but \`${label}\` is ${typeSql(type)}. Add a cast.`;
  throw new MillraceError("DATATYPE_MISMATCH.UNEXPECTED_INPUT_TYPE", message);
}

async function repartition(node: RelationOf<"repartition">, input: Scope, context: Context): Promise<ResolvedRelation> {
  const { call, literal } = context.build;
  const { relation } = input;
  const count = node.count ?? Number(context.settings.get("spark.sql.shuffle.partitions"));
  if (count < 1)
    throw new MillraceError("INVALID_ARGUMENT", `The number of partitions must be 1 or more, not ${count}.`);
  const order = await inTurn(node.by, async (key): Promise<ResolvedOrder> => {
    const { child, descending, nullsFirst } =
      key.kind === "sortOrder" ? key : { child: key, descending: false, nullsFirst: true };
    const resolved = await context.expression(child, namesThrough(input));
    checkPlacement(resolved, "ORDER BY");
    return { child: resolved, descending, nullsFirst };
  });
  const keys = order.map(({ child }) => child);
  const placement = { method: node.method, count, keys: keys.map(({ label }) => label) };
  if (node.method === "id") checkPartitionId(keys[0]);
  const current = placementOf(relation);
  // Cutting by range needs all the rows, which a stream never has. Each of its batches is one partition.
  const whole = node.method === "coalesce" ? !current : node.method === "range" && isStreaming(relation);
  if (count === 1 || whole) {
    return place(relation, { ...placement, count: 1 }, [], () => literal(0, T.int), context);
  }
  switch (node.method) {
    case "hash":
      return place(relation, placement, [], () => call("pmod", call("hash", ...keys), literal(count, T.int)), context);
    case "id": {
      const id = call("coalesce", keys[0], literal(0, T.int));
      return place(relation, placement, [], () => call("pmod", id, literal(count, T.int)), context);
    }
    case "roundRobin":
      return place(relation, placement, [], () => call("%", position(context.build), long(count, context)), context);
    case "range": {
      for (const key of keys) checkSortable(key);
      const windows = [overAllRows(call("rank"), order), overAllRows(call("count", literal(1, T.int)))];
      const number = (rank: Resolved, total: Resolved): Resolved =>
        call("div", call("*", call("-", rank, long(1, context)), long(count, context)), total);
      return place(relation, placement, windows, number, context);
    }
    case "coalesce": {
      if (!current || current.count <= count) return relation;
      return place(
        relation,
        placement,
        [],
        () => stretchOf(reference(current.partition), BigInt(current.count), count, context),
        context,
      );
    }
  }
}

export async function analyzeRepartition(node: RelationOf<"repartition">, context: Context): Promise<Scope> {
  const input = await context.relation(node.input);
  return { ...input, grouping: undefined, relation: await repartition(node, input, context) };
}

/** A range in `count` partitions, cut where Spark cuts it. */
export function partitionedRange(
  range: ResolvedRelation & { kind: "range" },
  count: number | undefined,
  context: Context,
): ResolvedRelation {
  const { start, end, step, output } = range;
  const total = (end - start + step - (step > 0n ? 1n : -1n)) / step;
  if (count === undefined || total <= 0n) return range;
  const { call } = context.build;
  const index = call("div", call("-", reference(output[0]), long(start, context)), long(step, context));
  return place(
    range,
    { method: "range", count, keys: ["id"] },
    [],
    () => stretchOf(index, total, count, context),
    context,
  );
}

/** `spark_partition_id()` over rows that have been repartitioned. */
export function partitionNumber({ layers }: Names): Resolved | undefined {
  const placement = layers.map(({ relation }) => relation && placementOf(relation)).find(Boolean);
  return placement && reference(placement.partition);
}

/** What `sortWithinPartitions` sorts by before its own keys. */
export function partitionOrder(input: ResolvedRelation): ResolvedOrder[] {
  const placement = placementOf(input);
  return placement ? [{ child: reference(placement.partition), descending: false, nullsFirst: true }] : [];
}
