import { type Field, field, T } from "./data-type.js";
import type { JoinStrategy } from "./hints.js";
import type { Observer } from "./observer.js";
import type { Placement } from "./placement.js";
import type { DeduplicateForm, HeldTable, JoinType, RawOptions, ReadRequest } from "./relation.js";
import type { Attribute, Computed, Resolved, ResolvedOf, ResolvedOrder } from "./resolved-expression.js";
import type { StateTransform } from "./state-transform.js";
import type { ValueRow } from "./value.js";

/** In the schema of a read, it stands for the URI of each row's file. */
export const FILE_NAME_COLUMN = field("millrace.inputFileName", T.string, false);

/** A read of files whose schema is settled. The files are listed when it runs. */
export interface FileRead {
  readonly format: string;
  readonly paths: readonly string[];
  readonly options: RawOptions;
  readonly schema: readonly Field[];
}

/**
 * An analyzed query. `output` is what it shows. Operators that work row by row (project, window, filter, generate, join,
 * sort, limit) also let every column beneath them through, so a later sort or filter can use one that is no longer shown.
 */
export type ResolvedRelation = { readonly output: readonly Attribute[] } & (
  | { readonly kind: "files"; readonly read: FileRead }
  | { readonly kind: "stream"; readonly read: ReadRequest }
  | { readonly kind: "local"; readonly rows: readonly ValueRow[] }
  | { readonly kind: "held"; readonly table: HeldTable }
  | { readonly kind: "values"; readonly rows: readonly (readonly Resolved[])[] }
  | { readonly kind: "range"; readonly start: bigint; readonly end: bigint; readonly step: bigint }
  /** Adds the `computed` columns. With none, it only chooses, renames or reorders. */
  | {
      readonly kind: "project";
      readonly input: ResolvedRelation;
      readonly computed: readonly Computed[];
      readonly placement?: Placement;
      readonly hint?: JoinStrategy;
    }
  | {
      readonly kind: "window";
      readonly input: ResolvedRelation;
      readonly computed: readonly Computed<ResolvedOf<"window">>[];
    }
  | { readonly kind: "filter"; readonly input: ResolvedRelation; readonly condition: Resolved }
  | {
      readonly kind: "generate";
      readonly input: ResolvedRelation;
      readonly generator: ResolvedOf<"generator">;
      readonly generated: readonly Attribute[];
      readonly outer: boolean;
    }
  | {
      readonly kind: "join";
      readonly left: ResolvedRelation;
      readonly right: ResolvedRelation;
      readonly type: JoinType;
      readonly condition?: Resolved;
      /** What the right side of a lateral join takes from each row of the left. */
      readonly parameters?: readonly Computed[];
    }
  /** The inputs' outputs line up with this one's by position, and have its types. */
  | {
      readonly kind: "setOperation";
      readonly operator: "union" | "intersect" | "except";
      readonly inputs: readonly ResolvedRelation[];
      readonly all: boolean;
    }
  /** Its output is the groups, then the aggregates. */
  | {
      readonly kind: "aggregate";
      readonly input: ResolvedRelation;
      readonly groups: readonly Computed[];
      readonly aggregates: readonly Computed<ResolvedOf<"aggregate">>[];
    }
  /** Keeps the first row of each key. */
  | {
      readonly kind: "deduplicate";
      readonly input: ResolvedRelation;
      readonly keys: readonly Attribute[];
      readonly form?: DeduplicateForm;
    }
  /** Only over a stream. It changes no row, and lets every column beneath it through. */
  | {
      readonly kind: "watermark";
      readonly input: ResolvedRelation;
      readonly eventTime: Attribute;
      readonly delayMs: number;
    }
  | {
      readonly kind: "sort";
      readonly input: ResolvedRelation;
      readonly order: readonly ResolvedOrder[];
      readonly withinPartitions?: boolean;
    }
  | { readonly kind: "limit"; readonly input: ResolvedRelation; readonly count?: number; readonly offset: number }
  /** It changes no row. `metrics` is a query whose one leaf, of kind "local", stands for the input. */
  | {
      readonly kind: "observe";
      readonly input: ResolvedRelation;
      readonly name: string;
      readonly metrics: ResolvedRelation;
      readonly function: Observer;
    }
  /** The inputs are the rows and perhaps the initial state. Each shows the keys, then its own columns. */
  | {
      readonly kind: "transformWithState";
      readonly inputs: readonly ResolvedRelation[];
      readonly keyCount: number;
      readonly function: StateTransform;
      readonly eventTime?: Attribute;
    }
  /** One use of a common table. All its uses have the same object as `input`, whose output lines up with this one's. */
  | { readonly kind: "shared"; readonly input: ResolvedRelation; readonly name: string; readonly serial: number }
  /** The rows of the first input, then those of the second, which reads the `previousLevel` until it finds nothing. */
  | {
      readonly kind: "recursive";
      readonly inputs: readonly ResolvedRelation[];
      readonly serial: number;
      readonly levelLimit: number;
    }
  | { readonly kind: "previousLevel"; readonly serial: number }
);

export type ResolvedRelationOf<K extends ResolvedRelation["kind"]> = Extract<ResolvedRelation, { kind: K }>;
