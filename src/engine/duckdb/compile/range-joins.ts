// A join on a spatial condition: one side's geometries go into an index, and each row of the other looks up its matches.
import { withEstimate } from "../../../dialect/estimate.js";
import { columnSql } from "../../../dialect/storage.js";
import { JoinIndex } from "../../../functions/geometry/join-index.js";
import type { SpatialTest } from "../../../functions/geometry/spatial-index.js";
import { joinHint } from "../../../plan/hints.js";
import type { Resolved } from "../../../plan/resolved-expression.js";
import type { ResolvedRelation, ResolvedRelationOf } from "../../../plan/resolved-relation.js";
import {
  anyExpression,
  conjunctsOf,
  contains,
  expressionsOf,
  isStreaming,
  relationsIn,
  usesAny,
} from "../../../plan/traversal.js";
import { PROBE_ROWS } from "./join-hints.js";
import { type Compiler, type Select, selecting, type Wanted, wantedFor } from "./select.js";
import { isOver, spatialCondition } from "./spatial-conditions.js";

type Join = ResolvedRelationOf<"join">;
type Side = "left" | "right";

/** The column on which a range join meets the indexed rows. `explain` knows the join by it. */
export const INDEX_ENTRY = "range_index_entry";

interface RangeJoin {
  readonly indexed: Side;
  readonly geometries: Readonly<Record<Side, Resolved>>;
  /** Between the indexed geometry and the other. */
  readonly test: SpatialTest;
  /** What a pair must pass after the index has found it. */
  readonly others: readonly Resolved[];
}

/** A compiler keeps its joins' indexes alive. */
const indexes = new WeakMap<Compiler, JoinIndex[]>();

function opposite(side: Side): Side {
  return side === "left" ? "right" : "left";
}

function reversed(test: SpatialTest): SpatialTest {
  if (test === "contains") return "within";
  return test === "within" ? "contains" : test;
}

function isMadeAsPoint(geometry: Resolved, plan: ResolvedRelation): boolean {
  if (geometry.kind !== "column") return geometry.kind === "call" && geometry.name === "st_point";
  const made = relationsIn(plan)
    .flatMap((part) => (part.kind === "project" ? part.computed : []))
    .find(({ attribute, expression }) => attribute.id === geometry.id && !usesAny(expression, new Set([geometry.id])));
  return made !== undefined && isMadeAsPoint(made.expression, plan);
}

/** `test` is between the left geometry and the right. */
function sideToIndex(plan: Join, geometries: RangeJoin["geometries"], test: SpatialTest): Side {
  if (isStreaming(plan.left) !== isStreaming(plan.right)) return isStreaming(plan.left) ? "right" : "left";
  const hint = joinHint(plan);
  if (hint?.effect === "build") return hint.side;
  if (test === "contains" || test === "within") return test === "contains" ? "left" : "right";
  return isMadeAsPoint(geometries.right, plan.right) && !isMadeAsPoint(geometries.left, plan.left) ? "left" : "right";
}

function rangeJoinOf(plan: Join, compiler: Compiler): RangeJoin | undefined {
  const conditions = plan.condition ? conjunctsOf(plan.condition) : [];
  for (const condition of conditions) {
    const spatial = spatialCondition(condition);
    if (!spatial) continue;
    const inOrder = isOver(spatial.geometries[0], plan.left);
    const [left, right] = inOrder ? spatial.geometries : spatial.geometries.toReversed();
    if (!isOver(left, plan.left) || !isOver(right, plan.right)) continue;
    // One index cannot serve a side that differs for each row of an outer query, or at each level of a recursion.
    const varies =
      anyExpression(plan, (expression) => usesAny(expression, compiler.expressions.outerIds)) ||
      relationsIn(plan).some(({ kind }) => kind === "previousLevel");
    if (varies || plan.parameters || conditions.some((part) => contains(part, "subquery"))) return undefined;
    const test = inOrder ? spatial.test : reversed(spatial.test);
    const indexed = sideToIndex(plan, { left, right }, test);
    return {
      indexed,
      geometries: { left, right },
      test: indexed === "left" ? test : reversed(test),
      others: conditions.filter((other) => other !== condition || typeof test !== "string"),
    };
  }
  return undefined;
}

/** Undefined if no index can answer the join's condition. */
export function compileRangeJoin(plan: Join, wanted: Wanted, compiler: Compiler): Select | undefined {
  const range = rangeJoinOf(plan, compiler);
  if (!range) return undefined;
  const { indexed, geometries, others } = range;
  const probing = opposite(indexed);
  const { expressions } = compiler;
  const { context } = expressions;
  const index = new JoinIndex(range.test);
  indexes.set(compiler, [...(indexes.get(compiler) ?? []), index]);

  const needed = wantedFor(expressionsOf(plan), wanted);
  const inputs = { left: compiler.select(plan.left, needed), right: compiler.select(plan.right, needed) };
  const serial = compiler.newId();
  const [entries, probes, pairs] = ["entries", "probes", "pairs"].map((name) => `range_${name}${serial}`);
  const withShape = (side: Side, name: string): string =>
    `(SELECT *, ${expressions.sql(geometries[side])} AS ${name} FROM (${inputs[side].sql}))`;
  const tables = [
    `${entries} AS MATERIALIZED (SELECT *, ${JoinIndex.entrySql("entry_shape")} AS ${INDEX_ENTRY} FROM ${withShape(indexed, "entry_shape")})`,
  ];
  const matched = (rows: string, columns: readonly string[]): string => {
    const handle = `(${index.handleSql(entries, INDEX_ENTRY, "entry_shape", context)}) AS built(handle)`;
    const looked = `SELECT *, ${JoinIndex.firstLookSql("handle", "shape", context)} AS first_look FROM ${rows}, ${handle}`;
    const list = [...columns, `unnest(${JoinIndex.matchesSql("handle", "shape", "first_look", context)}) AS found`];
    const found = withEstimate(`SELECT ${list.join(", ")} FROM (${looked})`, list.length, PROBE_ROWS);
    const on = [`found = ${INDEX_ENTRY}`, ...others.map((condition) => expressions.sql(condition))];
    return `(${found}) JOIN ${entries} ON ${on.join(" AND ")}`;
  };
  const kept = wantedFor(others, wanted);
  const carried = inputs[probing].ids.filter((id) => kept.has(id)).map((id) => columnSql({ id }));

  let from: string;
  if (plan.type === "inner" || plan.type === "cross") from = matched(withShape(probing, "shape"), carried);
  else {
    // The other joins must also know which rows have no match, so they join both sides to the list of pairs.
    tables.push(
      `${probes} AS MATERIALIZED (SELECT *, row_number() OVER () AS probe FROM ${withShape(probing, "shape")})`,
      `${pairs} AS (SELECT probe AS paired_probe, found AS paired_entry FROM ${matched(probes, [...carried, "probe"])})`,
    );
    const ends = { [indexed]: [entries, `${INDEX_ENTRY} = paired_entry`], [probing]: [probes, "probe = paired_probe"] };
    from = throughPairs(plan, pairs, ends.left, ends.right);
  }
  const dropsRight = plan.type === "semi" || plan.type === "anti";
  const select = selecting([...inputs.left.ids, ...(dropsRight ? [] : inputs.right.ids)], wanted, from);
  return { ...select, sql: `FROM (WITH ${tables.join(", ")} ${select.sql})` };
}

/** Each side is a table, and the condition that ties it to the pairs. */
function throughPairs({ type }: Join, pairs: string, left: readonly string[], right: readonly string[]): string {
  const [[first, onFirst], [second, onSecond]] = type === "right" ? [right, left] : [left, right];
  if (type === "semi" || type === "anti") return `${first} ${type.toUpperCase()} JOIN ${pairs} ON ${onFirst}`;
  return `${first} LEFT JOIN ${pairs} ON ${onFirst} ${type === "full" ? "FULL" : "LEFT"} JOIN ${second} ON ${onSecond}`;
}
