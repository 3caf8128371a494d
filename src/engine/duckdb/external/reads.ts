// A batch read is of local files, of objects, or of a batch source. This is where they part.

import { pathToFileURL } from "node:url";
import type { FileRange } from "../../../contracts/file-format.js";
import type { Field } from "../../../plan/data-type.js";
import { allRelationsIn } from "../../../plan/plan-graph.js";
import type { ReadRequest } from "../../../plan/relation.js";
import type { Resolved } from "../../../plan/resolved-expression.js";
import type { ResolvedRelation, ResolvedRelationOf } from "../../../plan/resolved-relation.js";
import type { Execution, LeafRows } from "../execution.js";
import { readSchema } from "../files/read-schema.js";
import { batchSourceOf, batchSourceSchema, scanBatchSource } from "./batch-sources.js";
import { objectUriOf } from "./buckets.js";
import { objectSchema } from "./object-copies.js";
import { listRead } from "./object-listing.js";

export async function batchSchema(read: ReadRequest, execution: Execution): Promise<readonly Field[]> {
  const { connectors } = execution.runtime;
  const source = await batchSourceOf(read, connectors);
  if (source) return batchSourceSchema(source, read, execution);
  return (read.paths.some((path) => objectUriOf(path, connectors)) ? objectSchema : readSchema)(read, execution);
}

/** Every row that matters meets the conditions. `choose` picks, of a read's files, those that may hold such rows. */
export async function supplyRead(
  leaf: ResolvedRelationOf<"files">,
  conditions: readonly Resolved[],
  execution: Execution,
  choose = async (files: readonly FileRange[]): Promise<readonly FileRange[]> => files,
): Promise<LeafRows> {
  const source = await batchSourceOf(leaf.read, execution.runtime.connectors);
  if (source) return scanBatchSource(source, leaf, conditions, execution);
  return execution.scan(leaf.read, await choose(await listRead(leaf.read, execution)), false);
}

export async function inputUris(plan: ResolvedRelation, execution: Execution): Promise<string[]> {
  const listings = allRelationsIn(plan).flatMap((node) =>
    node.kind === "files" ? listRead(node.read, execution) : [],
  );
  return [...new Set((await Promise.all(listings)).flat().map(({ path, uri }) => uri ?? pathToFileURL(path).href))];
}
