import { MillraceError, unsupported } from "../errors/millrace-error.js";
import { widerType } from "../functions/coercion/wider-type.js";
import { typeSql } from "../plan/data-type.js";
import type { RelationOf } from "../plan/relation.js";
import { reference } from "../plan/resolved-expression.js";
import { type Context, plainScope, type Scope } from "./context.js";
import { project } from "./select-list.js";

export async function analyzeSetOperation(node: RelationOf<"setOperation">, context: Context): Promise<Scope> {
  if (node.byName) throw unsupported("unionByName");
  const sides = [await context.relation(node.left), await context.relation(node.right)];
  const [left, right] = sides.map(({ relation }) => relation.output);
  const operator = node.operator.toUpperCase();
  if (left.length !== right.length) {
    throw new MillraceError(
      "NUM_COLUMNS_MISMATCH",
      `${operator} needs as many columns on each side, but has ${left.length} and ${right.length}.`,
    );
  }
  const output = left.map((first, index) => {
    const second = right[index];
    const type = widerType([first.type, second.type], context.settings);
    if (type) return context.newAttribute({ name: first.name, type, nullable: first.nullable || second.nullable });
    throw new MillraceError(
      "INCOMPATIBLE_COLUMN_TYPE",
      `Column ${index + 1} of the ${operator} is ${typeSql(first.type)} on one side and ${typeSql(second.type)} on the other.`,
    );
  });
  const inputs = sides.map((side) => {
    const items = side.relation.output.map((attribute, index) => ({
      expression: context.build.cast(reference(attribute), output[index].type),
      name: attribute.name,
    }));
    return project(side, items, context).relation;
  });
  return plainScope({ kind: "setOperation", operator: node.operator, all: node.all, inputs, output });
}
