import { MillraceError } from "../errors/millrace-error.js";
import { suggest } from "../errors/suggest.js";
import type { Field } from "../plan/data-type.js";
import { alias, column, type Expression } from "../plan/expression.js";
import type { Relation, RelationOf } from "../plan/relation.js";
import { type Settings, sameName } from "../plan/settings.js";
import { parseColumnName } from "../sql/parse.js";

export interface InputField extends Field {
  /** Reads this column, even if another has its name. */
  readonly value: Expression;
}

/** What an operator that depends on its input's columns builds its plan from. */
export interface Columns {
  readonly input: Relation;
  readonly all: readonly InputField[];
  matching(name: string): readonly InputField[];
  /** The columns with these names, which must exist, or all of them if there is no list. */
  named(names: readonly string[] | undefined): readonly InputField[];
  /** The input with new values for some columns. */
  replace(change: (field: InputField) => Expression | undefined): RelationOf<"project">;
}

/** A plan that is built at analysis, when the columns of `plan` are known. */
export function overColumns(plan: Relation, build: (columns: Columns) => Relation): Relation {
  return { kind: "bySchema", input: plan, build: (fields, settings) => build(columnsOf(plan, fields, settings)) };
}

function columnsOf(plan: Relation, fields: readonly Field[], settings: Settings): Columns {
  // Renaming loses the columns' qualifiers, so it is done only when names alone cannot tell them apart.
  const distinct = new Set(fields.map(({ name }) => name.toLowerCase())).size === fields.length;
  const names = fields.map(({ name }, index) => (distinct ? name : `c${index}`));
  const input: Relation = distinct ? plan : { kind: "toDF", input: plan, names };
  const all = fields.map((member, index) => ({ ...member, value: column(names[index]) }));
  const matching = (wanted: string): InputField[] => all.filter(({ name }) => sameName(name, wanted, settings));
  const find = (wanted: string): InputField[] => {
    const plain = wanted.startsWith("`") ? parseColumnName(wanted).join(".") : wanted;
    const found = matching(plain);
    if (found.length > 0) return found;
    const advice = suggest(
      plain,
      fields.map(({ name }) => name),
      3,
    );
    throw new MillraceError("UNRESOLVED_COLUMN.WITH_SUGGESTION", `There is no column \`${plain}\`.${advice}`);
  };
  return {
    input,
    all,
    matching,
    named: (wanted) => wanted?.flatMap(find) ?? all,
    replace(change) {
      const columns = all.map((member) => {
        const changed = change(member);
        return changed || !distinct ? alias(changed ?? member.value, member.name) : member.value;
      });
      return { kind: "project", input, columns };
    },
  };
}

export function castTo(child: Expression, type: Field["type"]): Expression {
  return { kind: "cast", child, type };
}
