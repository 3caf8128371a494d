import type { HeldOutput } from "../../../contracts/batch-connector.js";
import type { Connectors } from "../../../contracts/connectors.js";
import type { Logger } from "../../../contracts/logger.js";
import { checkOptions } from "../../../contracts/options.js";
import { MillraceError, unsupported } from "../../../errors/millrace-error.js";
import type { WriteFiles } from "../../../plan/command.js";
import type { ResolvedRelation } from "../../../plan/resolved-relation.js";
import type { Engine, Snapshot } from "../../engine.js";
import type { Execution } from "../execution.js";
import { writeFiles } from "../files/write-files.js";
import { objectUriOf } from "./buckets.js";
import { writeObjects } from "./write-objects.js";

/** `df.write.save()` to a system that is not files. Tells whether the format is one. */
export async function writeToBatchSink(
  { query, format, path, options, mode, partitionBy }: WriteFiles,
  engine: Engine,
  { batchSinks }: Connectors,
  log: Logger,
): Promise<boolean> {
  if (!Object.hasOwn(batchSinks, format.toLowerCase())) return false;
  const sink = await batchSinks[format.toLowerCase()]();
  checkOptions(`Writing ${format}`, options, sink.options);
  if (path) throw unsupported(`a path with the ${format} format`, "Its options say where to write.");
  if (partitionBy.length > 0) throw unsupported(`partitionBy with the ${format} format`, "It applies only to files.");
  const schema = await engine.schema(query);
  let snapshot: Snapshot | undefined;
  const hold = async (): Promise<HeldOutput> => {
    snapshot = await engine.snapshot(query);
    return { schema, rows: snapshot.plan, pages: (plan) => engine.pages(plan) };
  };
  await sink.write({ options, mode, schema, log, hold }).finally(() => snapshot?.release());
  return true;
}

/** `df.write.save(path)`, to a local folder or to an object store. */
export async function writeToPath(command: WriteFiles, plan: ResolvedRelation, execution: Execution): Promise<void> {
  if (!command.path) throw new MillraceError("PATH_NOT_SPECIFIED", "Give one folder to write, as in save(path).");
  const target = objectUriOf(command.path, execution.runtime.connectors);
  await (target ? writeObjects(command, target, plan, execution) : writeFiles(command, plan, execution));
}
