// Between RDDs and DataFrames. Each row stays in the partition that it has.
import { storedSnapshot } from "../engine/duckdb/snapshot.js";
import { type Field, T } from "../plan/data-type.js";
import { call, literal } from "../plan/expression.js";
import type { Relation } from "../plan/relation.js";
import type { ValueRow } from "../plan/value.js";
import { type Chunks, type Dataset, type Job, partitionsOf } from "./job.js";
import { Buckets } from "./spill.js";

export function rowsOf<R>(plan: Relation, converter: (schema: readonly Field[]) => (row: ValueRow) => R): Dataset<R> {
  const count = (job: Job): Promise<number> => job.once(count, () => job.engine.partitionCount(plan));
  const stored = async (job: Job): Promise<Relation> => {
    const snapshot = await job.engine.snapshot(plan);
    job.execution.atCleanUp(snapshot.release);
    return snapshot.plan;
  };
  async function* pages(index: number, job: Job): Chunks<R> {
    const condition = call("=", call("spark_partition_id"), literal(index, T.int));
    const own: Relation =
      (await count(job)) === 1 ? plan : { kind: "filter", input: await job.once(stored, () => stored(job)), condition };
    for await (const { schema, rows } of job.engine.pages(own)) yield rows.map(converter(schema));
  }
  return { count, read: (index, job) => job.paced(pages(index, job)) };
}

export interface RowRule {
  readonly schema: readonly Field[];
  /** `position` counts the items from 0. */
  convert(item: unknown, position: number): ValueRow;
}

/** Gives the rule for items. If the schema must be inferred, `see` is shown all of them first. */
export interface RowReader {
  readonly see?: (items: readonly unknown[]) => void;
  rule(): RowRule;
}

/** Computes the items once, into a table that lasts as long as the plan that is given for it. */
export async function storeRows(dataset: Dataset<unknown>, reader: RowReader, job: Job): Promise<Relation> {
  const count = await dataset.count(job);
  const read = reader.see ? await seenFirst(dataset, reader.see, job) : (index: number) => dataset.read(index, job);
  const { schema, convert } = reader.rule();
  const { connection, runtime } = job.execution;
  const name = runtime.database.newTableName("rdd");
  const types = [...schema.map(({ type }) => type), ...(count > 1 ? [T.int] : [])];
  await connection.createTable(name, types, []);
  let position = 0;
  try {
    for (let index = 0; index < count; index++) {
      for await (const chunk of read(index))
        await connection.append(
          name,
          types,
          chunk.map((item) => [...convert(item, position++), index]),
        );
    }
  } catch (error) {
    job.execution.atCleanUp(() => connection.run(`DROP TABLE ${name}`));
    throw error;
  }
  return storedSnapshot(name, position, schema, count, job.engine).plan;
}

async function seenFirst<T>(
  dataset: Dataset<T>,
  see: (items: readonly T[]) => void,
  job: Job,
): Promise<(index: number) => Chunks<T>> {
  const buckets = new Buckets<T>(job);
  for await (const [chunks, index] of partitionsOf(dataset, job)) {
    for await (const chunk of chunks) {
      see(chunk);
      await buckets.add(chunk, () => index);
    }
  }
  return buckets.finish();
}
