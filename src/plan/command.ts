import type { Origin } from "../errors/origin.js";
import type { RawOptions, Relation } from "./relation.js";

export type SaveMode = "errorifexists" | "append" | "overwrite" | "ignore";
export type OutputMode = "append" | "update" | "complete";

export type Trigger =
  | { readonly kind: "onArrival" }
  | { readonly kind: "processingTime"; readonly milliseconds: number }
  | { readonly kind: "availableNow" };

/** `df.write.….save(path)`. */
export interface WriteFiles {
  readonly query: Relation;
  readonly format: string;
  readonly path: string;
  readonly options: RawOptions;
  readonly mode: SaveMode;
  readonly partitionBy: readonly string[];
}

/** `df.writeStream.….start()`. The path and `checkpointLocation` are among the options. */
export interface WriteStream {
  readonly query: Relation;
  readonly format: string;
  readonly options: RawOptions;
  readonly outputMode: OutputMode;
  readonly trigger: Trigger;
  readonly name?: string;
  readonly partitionBy: readonly string[];
  readonly foreachBatch?: (batch: Relation, batchId: number) => unknown;
}

/** One parsed SQL statement. Only a "query" is free of effects. */
export type Statement = { readonly origin?: Origin } & (
  | { readonly kind: "query"; readonly query: Relation }
  | {
      readonly kind: "createView";
      readonly name: readonly string[];
      readonly query: Relation;
      readonly temporary: boolean;
      readonly whenExists: "fail" | "replace" | "ignore";
    }
  | { readonly kind: "dropView"; readonly name: readonly string[]; readonly ifExists: boolean }
);
