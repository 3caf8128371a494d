import { MillraceError } from "../errors/millrace-error.js";
import { sameShape, widerType } from "../functions/coercion/wider-type.js";
import { asNullable, type DataType, typeSql } from "../plan/data-type.js";
import type { RelationOf } from "../plan/relation.js";
import type { ResolvedRelation } from "../plan/resolved-relation.js";
import type { Context, Scope } from "./context.js";
import { castColumns } from "./project.js";
import { checkComparable } from "./row-selection.js";
import { alignByName } from "./union-by-name.js";

type Operation = Pick<RelationOf<"setOperation">, "operator" | "all">;

export async function analyzeSetOperation(node: RelationOf<"setOperation">, context: Context): Promise<Scope> {
  const left = await context.relation(node.left);
  const right = await context.relation(node.right);
  const sides = node.byName ? alignByName(left, right, node.allowMissingColumns === true, context) : [left, right];
  return combine(node, sides[0], sides[1], context);
}

export function combine({ operator, all }: Operation, left: Scope, right: Scope, context: Context): Scope {
  const types = commonTypes(operator, left, right, context);
  const [first, second] = [left, right].map((side) => castColumns(side, types, context));
  // The result has the left side's columns, as in Spark, so that `left.col(name)` and its qualifiers still find them.
  const used = new Set<number>();
  const output = first.output.map((attribute, index) => {
    const other = second.output[index].nullable;
    const nullable = {
      union: attribute.nullable || other,
      intersect: attribute.nullable && other,
      except: attribute.nullable,
    }[operator];
    const merged = { ...attribute, type: types[index], nullable };
    if (used.has(attribute.id)) return context.newAttribute(merged);
    used.add(attribute.id);
    return merged;
  });
  if (operator !== "union" || !all) checkComparable(output, operator.toUpperCase());
  const flattened = (side: ResolvedRelation): readonly ResolvedRelation[] =>
    operator === "union" && side.kind === "setOperation" && side.operator === "union" && (side.all || !all)
      ? side.inputs
      : [side];
  return {
    relation: { kind: "setOperation", operator, all, inputs: [...flattened(first), ...flattened(second)], output },
    columns: output.map((attribute, index) => ({ attribute, qualifier: left.columns[index].qualifier })),
    hidden: [],
  };
}

export function commonTypes(operator: Operation["operator"], left: Scope, right: Scope, context: Context): DataType[] {
  const name = operator.toUpperCase();
  const [first, second] = [left.relation.output, right.relation.output];
  if (first.length !== second.length) {
    throw new MillraceError(
      "NUM_COLUMNS_MISMATCH",
      `${name} needs as many columns on each side, but has ${first.length} and ${second.length}.`,
    );
  }
  return first.map(({ type }, index) => {
    const other = second[index].type;
    const common =
      widerType([type, other], context.settings) ?? (sameShape(type, other) ? asNullable(type) : undefined);
    if (common) return common;
    const message = `Column ${index + 1} of the ${name} is ${typeSql(type)} on one side and ${typeSql(other)} on the other. Add a cast.`;
    throw new MillraceError("INCOMPATIBLE_COLUMN_TYPE", message);
  });
}
