// Leaves out the partitions that a query's filters rule out, before any of their files is opened.

import type { FileRange } from "../../../contracts/file-format.js";
import { columnSql } from "../../../dialect/storage.js";
import { MillraceError } from "../../../errors/millrace-error.js";
import { isVolatile } from "../../../functions/volatility.js";
import { T } from "../../../plan/data-type.js";
import type { Resolved } from "../../../plan/resolved-expression.js";
import type { ResolvedRelation, ResolvedRelationOf } from "../../../plan/resolved-relation.js";
import {
  childrenOf,
  collectColumnIds,
  conjunctsOf,
  expressionsOf,
  findIn,
  inputsOf,
  mapChildren,
} from "../../../plan/traversal.js";
import type { InputLeaf } from "../compile/plan-compiler.js";
import type { Execution, LeafRows } from "../execution.js";
import { supplyRead } from "../external/reads.js";
import { partitionValues } from "./partition-values.js";

type Files = ResolvedRelationOf<"files">;
type Conditions = readonly Resolved[];

/** Past this many, conditions are not followed down, which keeps the cost of a long plan linear. */
const MOST_CONDITIONS = 32;

/** The scans of the plan's reads that have filters above them, for `Execution.run`. */
export async function prunedScans(plan: ResolvedRelation, execution: Execution): Promise<Map<InputLeaf, LeafRows>> {
  const scans = new Map<InputLeaf, LeafRows>();
  for (const [leaf, conditions] of conditionsOnReads(plan)) {
    const choose = (files: readonly FileRange[]): Promise<readonly FileRange[]> =>
      prune(files, leaf, conditions, execution);
    scans.set(leaf, await supplyRead(leaf, conditions, execution, choose));
  }
  return scans;
}

async function prune(
  files: readonly FileRange[],
  leaf: Files,
  conditions: Conditions,
  { tools, compiler }: Execution,
): Promise<readonly FileRange[]> {
  const values = await partitionValues(leaf.output, files, tools);
  const ids = new Set([...values.keys()].map(({ id }) => id));
  const usable = conditions.filter((condition) =>
    [...collectColumnIds(condition, new Set())].every((id) => ids.has(id)),
  );
  if (ids.size === 0 || usable.length === 0) return files;
  const columns = [...values].map(([attribute, valueAt]) => `${valueAt("range")} AS ${columnSql(attribute)}`);
  const test = usable.map((condition) => compiler.expressions.sql(condition)).join(" AND ");
  const sql = `SELECT range FROM (SELECT range, ${columns.join(", ")} FROM range(${files.length})) WHERE ${test} ORDER BY range`;
  // A condition may fail on a partition that the rest of the query would never let reach it.
  const kept = await tools.query(sql, [T.bigint]).catch((error: unknown) => {
    if (error instanceof MillraceError && error.code === "OPERATION_CANCELED") throw error;
  });
  return kept ? kept.map(([position]) => files[Number(position)]) : files;
}

/** For each read of files, conditions that every row must meet if it is to matter. */
export function conditionsOnReads(plan: ResolvedRelation): Map<Files, Conditions> {
  const reached = new Map<ResolvedRelation, Conditions>();
  const waiting: (readonly [ResolvedRelation, Conditions])[] = [[plan, []]];
  const visitSubqueries = (expression: Resolved): void => {
    if (expression.kind === "subquery") waiting.push([expression.query, []]);
    childrenOf(expression).forEach(visitSubqueries);
  };
  for (let next = waiting.pop(); next; next = waiting.pop()) {
    const [node, given] = next;
    if (reached.get(node)?.length === 0) continue;
    // What holds for one use of a relation need not hold for another.
    const above = reached.has(node) ? [] : given;
    reached.set(node, above);
    expressionsOf(node).forEach(visitSubqueries);
    const passed = passedDown(node, above);
    waiting.push(...inputsOf(node).map((input, index) => [input, passed[index] ?? []] as const));
  }
  return new Map(
    [...reached].flatMap(([node, conditions]) =>
      node.kind === "files" && conditions.length > 0 ? [[node, conditions]] : [],
    ),
  );
}

/** The conditions for each input of a relation. */
function passedDown(node: ResolvedRelation, above: Conditions): readonly Conditions[] {
  if (expressionsOf(node).some(isVolatile)) return [];
  const own = (condition: Resolved | undefined): Conditions => {
    const plain = condition
      ? conjunctsOf(condition).filter((part) => !findIn(part, ({ kind }) => kind === "subquery" || kind === "udf"))
      : [];
    return [...plain, ...above].slice(0, MOST_CONDITIONS);
  };
  switch (node.kind) {
    case "filter":
      return [own(node.condition)];
    case "sort":
    case "generate":
      return [above];
    case "project": {
      const renames = new Map(
        node.computed.flatMap(({ attribute, expression }) =>
          expression.kind === "column" ? [[attribute.id, expression]] : [],
        ),
      );
      const renamed = (part: Resolved): Resolved =>
        part.kind === "column" ? (renames.get(part.id) ?? part) : mapChildren(part, renamed);
      return [renames.size > 0 ? above.map(renamed) : above];
    }
    case "join":
      if (node.type === "inner" || node.type === "cross") return [own(node.condition), own(node.condition)];
      if (node.type === "full") return [];
      return node.type === "right" ? [[], above] : [above];
    default:
      return [];
  }
}
