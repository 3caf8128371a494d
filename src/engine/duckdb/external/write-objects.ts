import fs from "node:fs/promises";
import path from "node:path";
import { type Bucket, type ObjectUri, objectUriText } from "../../../contracts/object-store.js";
import { readOptions } from "../../../contracts/options.js";
import { MillraceError } from "../../../errors/millrace-error.js";
import type { WriteFiles } from "../../../plan/command.js";
import type { ResolvedRelation } from "../../../plan/resolved-relation.js";
import type { Execution } from "../execution.js";
import { writeFiles } from "../files/write-files.js";
import { WRITING_OPTIONS } from "../files/write-options.js";
import { transferAll, withBucket } from "./buckets.js";

const SUCCESS = "_SUCCESS";

/**
 * `df.write.save(…)` to an object store. The parts are written locally, so a query that fails changes nothing. A store
 * cannot rename: old objects go only once all the new ones are there, and `_SUCCESS` is absent in between.
 */
export async function writeObjects(
  command: Omit<WriteFiles, "query">,
  target: ObjectUri,
  plan: ResolvedRelation,
  execution: Execution,
): Promise<void> {
  const { mode, options, partitionBy } = command;
  const { tools, signal } = execution;
  const { partitionOverwriteMode = tools.settings.get("spark.sql.sources.partitionOverwriteMode") } = readOptions(
    WRITING_OPTIONS,
    options,
  );
  const dynamic = partitionBy.length > 0 && partitionOverwriteMode === "dynamic";
  const shown = objectUriText(target);
  if (mode === "overwrite" && !dynamic && target.key === "")
    throw new MillraceError(
      "UNSAFE_OVERWRITE",
      `Overwriting ${shown} would empty the bucket. Write to a folder in it.`,
    );
  const prefix = target.key && `${target.key}/`;

  await withBucket(target, execution, async (bucket) => {
    const isObject = target.key !== "" && (await bucket.find(target.key)) !== undefined;
    const exists = isObject || !(await bucket.list(prefix)[Symbol.asyncIterator]().next()).done;
    if (exists && mode === "ignore") return;
    if (exists && mode === "errorifexists")
      throw new MillraceError(
        "PATH_ALREADY_EXISTS",
        `${shown} exists already. Choose another path, or the mode "overwrite" or "append".`,
      );
    if (isObject && mode === "append")
      throw new MillraceError("PATH_ALREADY_EXISTS", `${shown} is an object, not a folder. Choose another path.`);

    const folder = tools.scratchPath();
    await writeFiles({ ...command, path: folder, mode: "errorifexists" }, plan, execution);
    const parts = await partsIn(folder);
    const replaced = mode === "overwrite" ? await replacedKeys(bucket, prefix, dynamic ? parts : undefined) : [];
    if (mode === "overwrite" && isObject) replaced.push(target.key);

    if (exists && mode === "overwrite") await bucket.remove(prefix + SUCCESS);
    const remove = (keys: readonly string[]): Promise<void> => transferAll(keys, (key) => bucket.remove(key));
    const started: string[] = [];
    await transferAll(parts, (part) => {
      started.push(prefix + part);
      return bucket.upload(path.join(folder, part), prefix + part, signal);
    }).catch(async (error: unknown) => {
      // The store may be out of reach for this too, and the first failure says why.
      await remove(started).catch(() => tools.log.warn(`Parts of a failed write may be left in ${shown}.`));
      throw error;
    });
    await remove(replaced);
    await bucket.upload(path.join(folder, SUCCESS), prefix + SUCCESS, signal);
  });
}

/** Relative paths, with `/`. */
async function partsIn(folder: string): Promise<string[]> {
  const entries = await fs.readdir(folder, { recursive: true, withFileTypes: true });
  return entries
    .filter((entry) => entry.isFile() && entry.name !== SUCCESS)
    .map((entry) => path.relative(folder, path.join(entry.parentPath, entry.name)).replaceAll(path.sep, "/"));
}

/** All the keys under the prefix, or only those in the folders of `parts`. */
async function replacedKeys(bucket: Bucket, prefix: string, parts: readonly string[] | undefined): Promise<string[]> {
  const keys: string[] = [];
  for (const folder of new Set(parts?.map((part) => `${path.posix.dirname(part)}/`) ?? [""]))
    for await (const { key } of bucket.list(prefix + folder)) keys.push(key);
  return keys;
}
