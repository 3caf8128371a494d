import { Hoisting } from "../../engine/duckdb/compile/hoisting.js";
import { type Attribute, type Resolved, reference } from "../../plan/resolved-expression.js";
import type { ResolvedRelationOf } from "../../plan/resolved-relation.js";
import { conjunctsOf, usesAny } from "../../plan/traversal.js";
import { type JoinSide, StreamJoin } from "../operators/join.js";
import { unique } from "./columns.js";
import { soleEventTime } from "./event-times.js";
import { boundsOf, keyPairs } from "./join-bounds.js";
import { lagOf, type PlannedInput, type Planning, type Replacement, usedColumns } from "./planning.js";
import { notOnStreams } from "./stream-rules.js";

const TIME_CONDITION =
  "Call withWatermark() on both streams, and join on equal windows or on a range such as b.time BETWEEN a.time AND a.time + INTERVAL 1 HOUR.";

/** The sides whose rows must expire for the join to give its answer. */
const MUST_EXPIRE = { inner: [], cross: [], anti: [], left: [0], semi: [0], right: [1], full: [0, 1] };

const idsUsed = ({ used }: PlannedInput): Set<number> => new Set(used.map(({ id }) => id));

/** The parts of the condition. Each subquery in them becomes a column of one side, computed as its row arrives. */
function plainConditions(
  { condition }: ResolvedRelationOf<"join">,
  given: readonly PlannedInput[],
  { execution }: Planning,
): { readonly all: readonly Resolved[]; readonly inputs: readonly PlannedInput[] } {
  const inputs = [...given];
  const all = (condition ? conjunctsOf(condition) : []).map((test) => {
    const hoisting = new Hoisting(execution.compiler);
    const plain = hoisting.subqueries(test);
    for (const part of hoisting.parts) {
      const [left, right] = inputs.map(idsUsed);
      const side = Number(usesAny(part.expression, right) || !usesAny(test, left));
      const { relation, used } = inputs[side];
      inputs[side] = {
        ...inputs[side],
        relation: { kind: "project", input: relation, computed: [part], output: relation.output },
        used: [...used, part.attribute],
      };
    }
    return plain;
  });
  return { all, inputs };
}

export function planStreamJoin(
  node: ResolvedRelationOf<"join">,
  given: readonly PlannedInput[],
  columns: readonly Attribute[],
  planning: Planning,
): Replacement {
  const { all, inputs } = plainConditions(node, given, planning);
  const ids = inputs.map(idsUsed);
  const keys = keyPairs(all, ids[0], ids[1]);
  if (keys.length === 0)
    throw notOnStreams(
      "A join of two streams needs an equality between their columns.",
      "Add one to its condition, as in a.key = b.key.",
    );
  const bounds = boundsOf(all, keys, inputs, planning.execution.tools.settings.timeZone);
  const expiring = bounds.map(({ expiry }) => expiry);
  if (MUST_EXPIRE[node.type].some((side) => !bounds[side].bounded))
    throw notOnStreams(`A ${node.type} join of two streams must know when a row can no longer match.`, TIME_CONDITION);

  const [left, right] = inputs.map((input, side): JoinSide => {
    return {
      input: input.relation,
      // All that a side shows is stored, so that a later run may select other columns of the join.
      columns: unique([
        ...input.relation.output,
        ...input.used,
        ...usedColumns(input.relation, new Set(columns.map(({ id }) => id))),
      ]),
      tests: all.filter((test) => usesAny(test, ids[side]) && !usesAny(test, ids[1 - side])),
      time: soleEventTime(input.used.map(reference), input.times, "A side of the join"),
      expiry: expiring[side],
    };
  });
  const conditions = all.filter((test) => !left.tests.includes(test) && !right.tests.includes(test));
  const neverAlone =
    node.type !== "semi" && MUST_EXPIRE[node.type].some((side) => !expiring[side])
      ? ", and rows with no match are never written"
      : "";
  const operator = new StreamJoin({ type: node.type, left, right, conditions, columns }, planning);
  const relation = planning.add(operator, inputs, columns, {
    late: [left, right].flatMap(({ time }, side) => (time ? { input: given[side], time } : [])),
    growth: expiring.every(Boolean)
      ? undefined
      : { warning: `The state of the join can only grow${neverAlone}. ${TIME_CONDITION}`, fromRows: 0 },
  });
  const lagMs = lagOf(inputs);
  return {
    relation,
    lagMs: lagMs === undefined ? undefined : lagMs - Math.min(0, ...expiring.map((expiry) => expiry?.offsetMs ?? 0)),
  };
}
