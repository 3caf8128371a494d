import { formsByKind } from "./forms.js";
import { CONSTANTS, KINDS, nullOf } from "./values.js";

const ALL = Object.keys(KINDS);
const CLASSES = {
  T: ALL,
  O: ALL.filter((kind) => kind !== "map"),
  N: ["tinyint", "smallint", "int", "bigint", "float", "double", "decimal", "wide"],
};

/** Writes random expressions over the columns of `t`, under the given aliases. */
export class Expressions {
  constructor(
    readonly dice,
    readonly ansi,
    readonly aliases = ["t"],
  ) {}

  over(...aliases) {
    return new Expressions(this.dice, this.ansi, aliases);
  }

  column(kind) {
    return `${this.dice.pick(this.aliases)}.${kind}_`;
  }

  leaf(kind, nullPercent = 8) {
    if (this.dice.chance(65)) return this.column(kind);
    return this.dice.chance(nullPercent) ? nullOf(kind) : this.dice.pick(KINDS[kind].values).replace(/^-.*/, "($&)");
  }

  mayFail({ mark }) {
    return mark === "!" || (mark === "?" && this.ansi);
  }

  /** The forms of a kind, each with the classes that this kind settles. Its own forms are listed twice as often. */
  #forms(kind) {
    const general = Object.keys(CLASSES).filter((name) => CLASSES[name].includes(kind));
    const own = formsByKind[kind] ?? [];
    return [
      ...own,
      ...own,
      ...general.flatMap((name) => formsByKind[name].map((form) => ({ ...form, settled: { [name]: kind } }))),
    ];
  }

  /** Any form, including those that stand only at the top. */
  topForm() {
    return this.dice.pick(ALL.flatMap((kind) => this.#forms(kind)));
  }

  /** An expression that cannot fail, and that has one exact value. */
  safe(kind, depth) {
    if (depth <= 0 || this.dice.chance(35)) return this.leaf(kind);
    const forms = this.#forms(kind).filter((form) => form.mark !== "~" && !this.mayFail(form));
    return `(${this.fill(this.dice.pick(forms), depth - 1)})`;
  }

  /** `{a.kind}` is an expression over the alias `a` alone, and `{a:kind}` is a column of it. */
  fill({ sql, settled = {} }, depth) {
    const chosen = { ...settled };
    return sql.replace(/\{(?:(\w)([.:]))?(\w+)\}/g, (_, alias, separator, name) => {
      if (name in CONSTANTS) return this.dice.pick(CONSTANTS[name]);
      if (name === "type") return KINDS[this.dice.pick(ALL.filter((kind) => kind !== "timestamp"))].type;
      if (name === "any")
        return this.dice.chance(4)
          ? "NULL"
          : this.leaf(this.dice.pick(this.dice.pick([ALL, CLASSES.N, ["string"]])), 0);
      if (name in CLASSES) chosen[name] ??= this.dice.pick(CLASSES[name]);
      const [writer, kind] = [alias ? this.over(alias) : this, chosen[name] ?? name];
      return separator === ":" ? writer.column(kind) : writer.safe(kind, depth);
    });
  }
}
