import { MillraceError } from "../errors/millrace-error.js";
import { suggest } from "../errors/suggest.js";
import { sameType, simpleString, T, typeSql } from "../plan/data-type.js";
import type { Expression } from "../plan/expression.js";
import type { Relation, RelationOf } from "../plan/relation.js";
import type { Attribute } from "../plan/resolved-expression.js";
import type { ResolvedRelation } from "../plan/resolved-relation.js";
import { sameName } from "../plan/settings.js";
import { isStreaming } from "../plan/traversal.js";
import { type Context, namesOf, plainScope, type Scope } from "./context.js";
import { checkPlacement, rejectCorrelatedInput } from "./placement.js";
import { keep, project } from "./project.js";
import { checkComparable } from "./row-selection.js";
import { resolveSelectList } from "./select-list.js";
import { inputFor } from "./time-windows.js";

interface Keyed {
  /** Its output is the keys, then the row's columns. */
  readonly relation: ResolvedRelation;
  readonly keys: readonly Attribute[];
}

async function keyed(written: Relation, groups: readonly Expression[], context: Context): Promise<Keyed> {
  const input = await inputFor(written, groups, context);
  rejectCorrelatedInput(input.relation, "The input of transformWithState()", context);
  const items = await resolveSelectList(groups, namesOf(input), context);
  for (const { expression } of items) checkPlacement(expression, "GROUP BY");
  const { relation } = project(input, [...items, ...input.columns.map(keep)], context);
  const keys = relation.output.slice(0, items.length);
  checkComparable(keys, "transformWithState");
  return { relation, keys };
}

function checkInitialState(initial: Keyed, { keys }: Keyed): void {
  if (isStreaming(initial.relation)) {
    const message = "The initial state cannot be a stream. Read it with spark.read.";
    throw new MillraceError("STREAMING_OPERATION_NOT_SUPPORTED", message);
  }
  if (keys.length === initial.keys.length && keys.every(({ type }, at) => sameType(type, initial.keys[at].type)))
    return;
  const [given, wanted] = [initial.keys, keys].map((columns) => simpleString(T.struct(columns)));
  const message = `The initial state is grouped by ${given}, but the input by ${wanted}. Cast the keys to the same types.`;
  throw new MillraceError("DATATYPE_MISMATCH.DATA_DIFF_TYPES", message);
}

function eventTimeIn(output: readonly Attribute[], name: string, { settings }: Context): Attribute {
  const found = output.find((column) => sameName(column.name, name, settings));
  if (found?.type.kind === "timestamp") return found;
  if (found) {
    const message = `The event time \`${name}\` must be TIMESTAMP, but is ${typeSql(found.type)}.`;
    throw new MillraceError("EVENT_TIME_IS_NOT_ON_TIMESTAMP_TYPE", message);
  }
  const advice = suggest(
    name,
    output.map((column) => column.name),
  );
  throw new MillraceError(
    "UNRESOLVED_COLUMN.WITH_SUGGESTION",
    `The processor's output has no column \`${name}\`.${advice}`,
  );
}

export async function analyzeStateTransform(node: RelationOf<"transformWithState">, context: Context): Promise<Scope> {
  const input = await keyed(node.input, node.groups, context);
  const initial = node.initial && (await keyed(node.initial.input, node.initial.groups, context));
  if (initial) checkInitialState(initial, input);
  const output = node.schema.map((member) => context.newAttribute(member));
  return plainScope({
    kind: "transformWithState",
    inputs: initial ? [input.relation, initial.relation] : [input.relation],
    keyCount: input.keys.length,
    function: node.transform,
    eventTime: node.eventTime === undefined ? undefined : eventTimeIn(output, node.eventTime, context),
    output,
  });
}
