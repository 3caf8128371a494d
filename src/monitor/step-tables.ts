import type { PlanCompiler } from "../engine/duckdb/compile/plan-compiler.js";
import type { ResolvedRelation } from "../plan/resolved-relation.js";
import type { Step } from "./steps.js";

const TABLE_NAME = /\b[a-z_]+_\d+\b/g;

function canHaveStage({ relation, streaming, inputs }: Step): boolean {
  if (relation.kind === "join") return inputs.slice(0, 2).every((input) => input.streaming);
  return streaming && (relation.kind !== "limit" || relation.count !== undefined);
}

/** The step that each table stands for: stored rows, the work of a stream's stage, or a part that is computed ahead. */
export class StepTables {
  readonly #staged = new Map<string, Step | undefined>();
  readonly #held = new Map<string, Step | undefined>();
  readonly #steps: readonly Step[];

  /** `owners` are nodes of a rewritten plan, in which the nodes that have stages are the same and in the same order. */
  constructor(steps: readonly Step[], compiler: PlanCompiler, owners: ReadonlyMap<string, ResolvedRelation>) {
    this.#steps = steps;
    const nodes = [...new Set(owners.values())];
    for (const [name, owner] of owners) {
      const position = nodes.filter(({ kind }) => kind === owner.kind).indexOf(owner);
      this.#staged.set(name, steps.filter((step) => step.relation.kind === owner.kind && canHaveStage(step))[position]);
    }
    for (const leaf of compiler.leaves.values()) if (leaf.kind === "held") this.#note(leaf);
  }

  keepsState(step: Step): boolean {
    return !["watermark", "observe"].includes(step.relation.kind) && [...this.#staged.values()].includes(step);
  }

  stepOf(name: string): Step | undefined {
    if (this.#staged.has(name) || this.#held.has(name)) return this.#staged.get(name) ?? this.#held.get(name);
    return this.#steps.find(({ relation }) => relation.kind === "held" && relation.table.name() === name);
  }

  #note(leaf: ResolvedRelation & { readonly kind: "held" }): void {
    const ids = new Set(leaf.output.map(({ id }) => id));
    const part = this.#steps.findLast(
      ({ streaming, relation }) => !streaming && relation.output.some(({ id }) => ids.has(id)),
    );
    for (const name of leaf.table.name().match(TABLE_NAME) ?? []) this.#held.set(name, part);
  }
}
