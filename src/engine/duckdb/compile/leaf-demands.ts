import type { ResolvedRelation, ResolvedRelationOf } from "../../../plan/resolved-relation.js";

/** What the compiled SQL takes from each leaf, so that a read of another system can ask it for no more. */
export class LeafDemands {
  readonly #uses = new Map<ResolvedRelation, ReadonlySet<number>[]>();
  readonly #limits = new Map<ResolvedRelation, number>();

  noteUse(leaf: ResolvedRelation, wanted: ReadonlySet<number>): void {
    this.#uses.set(leaf, [...(this.#uses.get(leaf) ?? []), wanted]);
  }

  noteLimit({ input, count, offset }: ResolvedRelationOf<"limit">): void {
    let node = input;
    while (node.kind === "project" && !node.placement) node = node.input;
    if (count !== undefined) this.#limits.set(node, count + offset);
  }

  /** The positions of the columns that are used. */
  columnsOf(leaf: ResolvedRelation): number[] {
    const uses = this.#uses.get(leaf);
    return leaf.output.flatMap(({ id }, index) => (!uses || uses.some((wanted) => wanted.has(id)) ? index : []));
  }

  limitOf(leaf: ResolvedRelation): number | undefined {
    return this.#uses.get(leaf)?.length === 1 ? this.#limits.get(leaf) : undefined;
  }
}
