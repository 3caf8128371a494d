import { MillraceError } from "../errors/millrace-error.js";
import type { TypeOf } from "../plan/data-type.js";
import type { Expression } from "../plan/expression.js";
import { type Computed, type Resolved, reference } from "../plan/resolved-expression.js";
import { findIn } from "../plan/traversal.js";
import { type Context, inTurn, type Names, type Scope, type ScopeColumn } from "./context.js";
import { expandStar } from "./stars.js";

/** One entry of a select list. With no alias, a bare column stays the column it was. */
export interface SelectItem {
  readonly expression: Resolved;
  readonly name: string;
  readonly aliases?: readonly string[];
}

export async function resolveSelectList(
  columns: readonly Expression[],
  names: Names,
  context: Context,
): Promise<SelectItem[]> {
  const lists = await inTurn(columns, async (column): Promise<SelectItem[]> => {
    if (column.kind === "star")
      return expandStar(column, names, context).map((expression) => ({ expression, name: expression.label }));
    if (column.kind === "alias")
      return [
        { expression: await context.expression(column.child, names), name: column.names[0], aliases: column.names },
      ];
    const expression = await context.expression(column, names);
    const named = column.kind === "cast" ? column.child : column;
    return [{ expression, name: named.kind === "column" ? (named.path.at(-1) as string) : expression.label }];
  });
  return lists.flat();
}

export function hasAggregate(expression: Resolved): boolean {
  return findIn(expression, ({ kind }) => kind === "aggregate") !== undefined;
}

/** Projects the items over a scope. A generator among them multiplies the rows first. */
export function project(input: Scope, items: readonly SelectItem[], context: Context): Scope {
  const known = new Map([...input.hidden, ...input.columns].map((column) => [column.attribute.id, column]));
  let relation = input.relation;
  const computed: Computed[] = [];
  const columns = items.flatMap(({ expression, name, aliases }): ScopeColumn[] => {
    if (expression.kind === "generator") {
      const { fields } = expression.type as TypeOf<"struct">;
      if (aliases && aliases.length !== fields.length) {
        throw new MillraceError(
          "UDTF_ALIAS_NUMBER_MISMATCH",
          `\`${expression.label}\` makes ${fields.length} columns, but has ${aliases.length} aliases.`,
        );
      }
      const generated = fields.map((member, index) =>
        context.newAttribute({ ...member, name: aliases?.[index] ?? member.name }),
      );
      relation = {
        kind: "generate",
        input: relation,
        generator: expression,
        generated,
        outer: false,
        output: [...relation.output, ...generated],
      };
      return generated.map((attribute) => ({ attribute, qualifier: [] }));
    }
    const kept = !aliases && expression.kind === "column" ? known.get(expression.id) : undefined;
    if (kept) return [kept.attribute.name === name ? kept : { ...kept, attribute: { ...kept.attribute, name } }];
    const attribute = context.newAttribute({ name, type: expression.type, nullable: expression.nullable });
    computed.push({ attribute, expression });
    return [{ attribute, qualifier: [] }];
  });
  const output = columns.map(({ attribute }) => attribute);
  return { relation: { kind: "project", input: relation, computed, output }, columns, hidden: [], beneath: input };
}

export function keep({ attribute }: ScopeColumn): SelectItem {
  return { expression: reference(attribute), name: attribute.name };
}
