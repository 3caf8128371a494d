// Spark's optimizer moves filters beneath a watermark, and rows that they drop then do not move the watermark. To close
// the same windows in the same batches, filters are moved here by its rules.
import type { Builder } from "../../functions/definition.js";
import { isVolatile } from "../../functions/volatility.js";
import { sessionKeyOf } from "../../plan/lineage.js";
import { type Computed, type Resolved, reference } from "../../plan/resolved-expression.js";
import type { ResolvedRelation, ResolvedRelationOf } from "../../plan/resolved-relation.js";
import {
  childrenOf,
  collectColumnIds,
  conjunctsOf,
  contains,
  isStreaming,
  mapInputs,
  relationsIn,
  substitute,
  usesAny,
} from "../../plan/traversal.js";
import { availableColumns } from "./columns.js";

/** Calls that are null if any argument is. */
const STRICT = /^(==?|[<>]=?|numeric [-+*]|timestamp_add_interval|subtract_timestamps)$/;

export function joinsStreams(node: ResolvedRelation): node is ResolvedRelationOf<"join"> {
  return node.kind === "join" && isStreaming(node.left) && isStreaming(node.right);
}

function canMove(condition: Resolved): boolean {
  return !isVolatile(condition) && !contains(condition, "subquery") && !contains(condition, "udf");
}

/** The nullable columns whose null makes the condition null. */
function requiredColumns(part: Resolved): Resolved[] {
  if (part.kind === "column") return part.nullable ? [part] : [];
  return part.kind === "cast" || (part.kind === "call" && STRICT.test(part.name))
    ? childrenOf(part).flatMap(requiredColumns)
    : [];
}

function inTermsOf(columns: readonly Computed[], condition: Resolved): Resolved {
  return columns.reduceRight(
    (result, { attribute, expression }) => substitute(result, new Map([[attribute.id, expression]])),
    condition,
  );
}

export function withFiltersPushed(root: ResolvedRelation, build: Builder): ResolvedRelation {
  const all = (conditions: readonly Resolved[]): Resolved =>
    conditions.reduce((left, right) => build.call("and", left, right));
  const filtered = (input: ResolvedRelation, conditions: readonly Resolved[]): ResolvedRelation =>
    conditions.length === 0 ? input : { kind: "filter", input, condition: all(conditions), output: input.output };

  /** `lower` gives a condition in terms of an input, or undefined if it must stay above the node. */
  const through = (
    node: ResolvedRelation,
    conditions: readonly Resolved[],
    lower: (condition: Resolved, input: ResolvedRelation) => Resolved | undefined,
  ): ResolvedRelation => {
    const staying = new Set<Resolved>();
    const moved = mapInputs(node, (input) => {
      const lowered = conditions.flatMap((condition) => {
        const below = lower(condition, input);
        if (below && canMove(below)) return [below];
        staying.add(condition);
        return [];
      });
      return push(input, lowered);
    });
    return filtered(moved, [...staying]);
  };

  const intoJoin = (node: ResolvedRelationOf<"join">, conditions: readonly Resolved[]): ResolvedRelation => {
    const inner = node.type === "inner" || node.type === "cross";
    const on = new Set([
      ...(node.condition ? conjunctsOf(node.condition) : []),
      ...(inner ? conditions.filter(canMove) : []),
    ]);
    const above = new Set(conditions.filter((condition) => !on.has(condition)));
    const required = [...on].flatMap((condition) => (condition.kind === "column" ? [] : requiredColumns(condition)));
    const side = (input: ResolvedRelation, takesOn: boolean, takesAbove: boolean): ResolvedRelation => {
      if (!isStreaming(input)) return input;
      const ids = new Set(availableColumns(input).map(({ id }) => id));
      const isOwn = (condition: Resolved): boolean =>
        canMove(condition) &&
        usesAny(condition, ids) &&
        [...collectColumnIds(condition, new Set())].every((id) => ids.has(id));
      const take = (from: Set<Resolved>): Resolved[] =>
        [...from].filter((condition) => isOwn(condition) && from.delete(condition));
      const notNull = required.filter(isOwn).map((column) => build.call("isnotnull", column));
      return push(input, [...(takesOn ? [...notNull, ...take(on)] : []), ...(takesAbove ? take(above) : [])]);
    };
    const left = side(
      node.left,
      inner || ["right", "semi"].includes(node.type),
      ["left", "semi", "anti"].includes(node.type),
    );
    const right = side(node.right, inner || ["left", "semi", "anti"].includes(node.type), node.type === "right");
    return filtered({ ...node, left, right, condition: on.size > 0 ? all([...on]) : undefined }, [...above]);
  };

  const push = (node: ResolvedRelation, conditions: readonly Resolved[]): ResolvedRelation => {
    if (!relationsIn(node).some((part) => part.kind === "watermark" || joinsStreams(part)))
      return filtered(node, conditions);
    const unless = (blocking: readonly { readonly id: number }[]): ResolvedRelation => {
      const ids = new Set(blocking.map(({ id }) => id));
      return through(node, conditions, (condition) => (usesAny(condition, ids) ? undefined : condition));
    };
    switch (node.kind) {
      case "filter":
        if (isVolatile(node.condition)) break;
        return {
          kind: "project",
          input: push(node.input, [...conjunctsOf(node.condition), ...conditions]),
          computed: [],
          output: node.output,
        };
      case "project":
        if (node.computed.some(({ expression }) => isVolatile(expression))) break;
        return through(node, conditions, (condition) => inTermsOf(node.computed, condition));
      case "watermark":
        return unless([node.eventTime]);
      case "generate":
        return unless(node.generated);
      case "setOperation":
        return through(node, conditions, (condition, input) =>
          substitute(condition, new Map(node.output.map(({ id }, index) => [id, reference(input.output[index])]))),
        );
      case "aggregate": {
        if (node.groups.length === 0) break;
        const keys = new Map(
          node.groups
            .filter((_, index) => index !== sessionKeyOf(node))
            .map(({ attribute, expression }) => [attribute.id, expression]),
        );
        const others = new Set(node.output.map(({ id }) => id).filter((id) => !keys.has(id)));
        return through(node, conditions, (condition) =>
          usesAny(condition, others) ? undefined : substitute(condition, keys),
        );
      }
      case "join":
        // A filter on the right of a lateral join may use the left's row, which no stage beneath it can see.
        return node.parameters
          ? filtered({ ...node, left: push(node.left, []) }, conditions)
          : intoJoin(node, conditions);
    }
    return through(node, conditions, () => undefined);
  };
  return push(root, []);
}
