import { columnSql } from "../../../dialect/storage.js";
import { planTooDeep } from "../../../errors/depth.js";
import { reference } from "../../../plan/resolved-expression.js";
import type { ResolvedRelation, ResolvedRelationOf } from "../../../plan/resolved-relation.js";
import { relationsIn } from "../../../plan/traversal.js";
import { type Compiler, type Select, selecting, type Wanted } from "./select.js";

/** DuckDB binds each definition inside the one before, and overflows its stack at some 1,400. */
const MOST_DEFINITIONS = 500;

interface Definition {
  readonly name: string;
  readonly serial: number;
  readonly wanted: Set<number>;
}

/** The common tables of one statement. One that is used once is written in its place, and the others go into WITH. */
export class CommonTables {
  readonly #waiting = new Map<ResolvedRelation, Definition>();
  readonly #uses = new Map<ResolvedRelation, number>();
  #count = 0;

  constructor(statement?: ResolvedRelation) {
    for (const part of statement ? relationsIn(statement, { subqueries: true }) : []) {
      if (part.kind === "shared") this.#uses.set(part.input, (this.#uses.get(part.input) ?? 0) + 1);
    }
  }

  unshared(plan: ResolvedRelation): ResolvedRelation {
    if (plan.kind !== "shared" || this.#uses.get(plan.input) !== 1) return plan;
    const { input, output } = plan;
    return {
      kind: "project",
      input,
      output,
      computed: output.map((attribute, index) => ({ attribute, expression: reference(input.output[index]) })),
    };
  }

  use({ input, output, serial }: ResolvedRelationOf<"shared">, wanted: Wanted): Select {
    const definition = this.#waiting.get(input) ?? { name: `common${this.#count++}`, serial, wanted: new Set() };
    this.#waiting.set(input, definition);
    if (this.#count > MOST_DEFINITIONS) throw planTooDeep();
    const made = output.flatMap(({ id }, index) => {
      if (!wanted.has(id)) return [];
      definition.wanted.add(input.output[index].id);
      return [[id, columnSql(input.output[index])] as const];
    });
    return selecting([], wanted, definition.name, made);
  }

  /** Puts the definitions before a query. The latest is compiled first, so that each knows all that is wanted of it. */
  around(query: string, compiler: Compiler): string {
    const definitions: string[] = [];
    while (this.#waiting.size > 0) {
      const [plan, { name, wanted }] = [...this.#waiting].reduce((a, b) => (a[1].serial > b[1].serial ? a : b));
      this.#waiting.delete(plan);
      definitions.push(`${name} AS (${compiler.select(plan, wanted).sql})`);
    }
    return definitions.length > 0 ? `WITH ${definitions.reverse().join(", ")} ${query}` : query;
  }
}
