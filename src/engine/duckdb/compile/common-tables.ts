import { columnSql } from "../../../dialect/storage.js";
import type { ResolvedRelation, ResolvedRelationOf } from "../../../plan/resolved-relation.js";
import { type Compiler, type Select, selecting, type Wanted } from "./select.js";

interface Definition {
  readonly name: string;
  readonly serial: number;
  readonly wanted: Set<number>;
}

/** The common tables of one statement. DuckDB inlines one that is used once, and computes the others once. */
export class CommonTables {
  readonly #waiting = new Map<ResolvedRelation, Definition>();
  #count = 0;

  use({ input, output, serial }: ResolvedRelationOf<"shared">, wanted: Wanted): Select {
    const definition = this.#waiting.get(input) ?? { name: `common${this.#count++}`, serial, wanted: new Set() };
    this.#waiting.set(input, definition);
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
