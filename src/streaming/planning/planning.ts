// What the planner and the planning of each stateful node share.
import type { Attribute, Resolved } from "../../plan/resolved-expression.js";
import type { ResolvedRelation } from "../../plan/resolved-relation.js";
import type { OperatorContext, StatefulOperator } from "../operators/operator.js";
import { availableColumns } from "./columns.js";
import type { EventTimeColumns } from "./event-times.js";

/** A part of the query, with its stateful nodes replaced by their results. */
export interface Planned {
  readonly relation: ResolvedRelation;
  readonly times: EventTimeColumns;
  /** How far its rows' watermark is behind the query's, since joins hold rows back. Undefined if they have none. */
  readonly lagMs: number | undefined;
  /** Whether it is the whole result of an aggregation, or a query over one. */
  readonly whole: boolean;
}

/** An input of the node that is being planned. */
export interface PlannedInput extends Planned {
  /** Its columns that the node, or something above, uses. */
  readonly used: readonly Attribute[];
}

/** Where an operator drops late rows. */
export interface LateInput {
  readonly input: PlannedInput;
  readonly time: Resolved;
}

export interface OperatorFacts {
  readonly late?: readonly LateInput[];
  /** Whether the watermark deletes groups, which a later run could then not bring back. */
  readonly closesGroups?: boolean;
  /** The definitions of the time windows in its keys. */
  readonly windows?: readonly string[];
  /** A warning that its state never shrinks, and from how many rows of state it is worth giving. */
  readonly growth?: { readonly warning: string; readonly fromRows: number };
}

export interface Planning extends OperatorContext {
  /** Adds an operator to each batch's work, and gives the plan that reads its result as these columns. */
  add(
    operator: StatefulOperator,
    inputs: readonly Planned[],
    columns: readonly Attribute[],
    facts?: OperatorFacts,
  ): ResolvedRelation;
}

/** What stands for a stateful node. */
export type Replacement = Pick<Planned, "relation"> & Partial<Planned>;

/** The lag of the input whose watermark is furthest behind. */
export function lagOf(inputs: readonly Planned[]): number | undefined {
  const lags = inputs.flatMap(({ lagMs }) => lagMs ?? []);
  return lags.length > 0 ? Math.max(...lags) : undefined;
}

export function usedColumns(node: ResolvedRelation, wanted: ReadonlySet<number>): Attribute[] {
  return availableColumns(node).filter(({ id }) => wanted.has(id));
}
