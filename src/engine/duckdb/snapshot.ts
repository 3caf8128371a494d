import { MillraceError } from "../../errors/millrace-error.js";
import { type Field, T } from "../../plan/data-type.js";
import { column } from "../../plan/expression.js";
import { placementOf, withPartitionNumber } from "../../plan/placement.js";
import type { Relation } from "../../plan/relation.js";
import type { ResolvedRelation } from "../../plan/resolved-relation.js";
import type { Settings } from "../../plan/settings.js";
import type { Snapshot } from "../engine.js";
import type { Execution } from "./execution.js";
import { type HeldRows, heldRows, holdRows, releaseRows } from "./held-rows.js";
import type { PlanCache } from "./plan-cache.js";

interface Executor {
  execute(work: (execution: Execution) => Promise<void>): Promise<unknown>;
}

const PARTITION = "millrace.partition";

/** Nothing says when a checkpoint is no longer wanted, so its rows go once no plan refers to them. */
const unreachable = new FinalizationRegistry<() => Promise<void>>((release) => void release());

/** It is made here so that its closure holds no plan, which would keep earlier checkpoints alive. */
function releaser(rows: HeldRows, engine: Executor): () => Promise<void> {
  let released = false;
  return async () => {
    if (released) return;
    released = true;
    try {
      await engine.execute((execution) => releaseRows(rows, execution));
    } catch (error) {
      // The rows of a session that has stopped hold no memory.
      if (!(error instanceof MillraceError)) throw error;
    }
  };
}

/** Computes a plan's rows into a table, and gives a plan that reads them, with each row in the partition it had. */
export async function takeSnapshot(
  plan: ResolvedRelation,
  settings: Settings,
  cache: PlanCache,
  engine: Executor,
): Promise<Snapshot> {
  const numbered = withPartitionNumber(plan);
  const rows = await cache.run(numbered ?? plan, settings, (running, execution) =>
    holdRows(running, "checkpoint", execution),
  );
  const schema = plan.output.map(({ name, type, nullable }) => ({ name, type, nullable }));
  return storedSnapshot(rows.name(), rows.count, schema, placementOf(plan)?.count ?? 1, engine);
}

/** Takes over a table of rows. If there are several partitions, its last column has each row's. */
export function storedSnapshot(
  name: string,
  size: number,
  schema: readonly Field[],
  count: number,
  engine: Executor,
): Snapshot {
  const rows = heldRows(name, size);
  const release = releaser(rows, engine);
  const table = { ...rows };
  unreachable.register(table, release);
  if (count <= 1) return { plan: { kind: "held", schema, table }, partitions: 1, release };

  const held: Relation = {
    kind: "held",
    schema: [...schema, { name: PARTITION, type: T.int, nullable: false }],
    table,
  };
  const input: Relation = { kind: "repartition", input: held, method: "id", count, by: [column(PARTITION)] };
  return { plan: { kind: "drop", input, columns: [PARTITION] }, partitions: count, release };
}
