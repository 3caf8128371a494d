import { randomUUID } from "node:crypto";
import fs from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import { loadConnector } from "../../../contracts/connectors.js";
import { foldersAbove, ifGone, onDisk, syncAll } from "../../../contracts/disk.js";
import { localPath } from "../../../contracts/local-path.js";
import { checkOptions, readOptions } from "../../../contracts/options.js";
import { MillraceError } from "../../../errors/millrace-error.js";
import type { SaveMode, WriteFiles } from "../../../plan/command.js";
import { withPartitionNumber } from "../../../plan/placement.js";
import type { ResolvedRelation } from "../../../plan/resolved-relation.js";
import type { Execution, LeafRows } from "../execution.js";
import { type Part, PartWriter } from "./part-writer.js";
import { prunedScans } from "./pruning.js";
import { isWorkFolder, PendingWrite, removeAbandonedWork } from "./publishing.js";
import { maxRecordsPerFileOf, WRITING_OPTIONS } from "./write-options.js";

const SUCCESS = "_SUCCESS";

/** Fills a staging folder, and gives the relative paths of the part files. */
type Stage = (staging: string) => Promise<string[]>;

/** `df.write.save(…)`. The output changes only once every row is written and synced. */
export async function writeFiles(
  command: Omit<WriteFiles, "query">,
  plan: ResolvedRelation,
  execution: Execution,
): Promise<void> {
  const { options, mode, partitionBy } = command;
  const { settings } = execution.tools;
  const format = await loadConnector(execution.runtime.connectors.formats, command.format, "file format");
  checkOptions(`Writing ${command.format}`, options, format.writeOptions, WRITING_OPTIONS);
  const { partitionOverwriteMode = settings.get("spark.sql.sources.partitionOverwriteMode") } = readOptions(
    WRITING_OPTIONS,
    options,
  );
  const maxRecordsPerFile = maxRecordsPerFileOf(options, settings);
  const numbered = withPartitionNumber(plan);
  const writer = new PartWriter(
    format,
    { schema: plan.output, options, partitionBy, maxRecordsPerFile, numbered: numbered !== undefined },
    execution,
  );
  const query = execution.compiler.query(numbered ?? plan);
  const target = localPath(command.path);
  const stage: Stage = async (staging) => {
    await fs.mkdir(staging, { recursive: true });
    const scans = await prunedScans(plan, execution);
    const parts = await writer.write(
      query,
      (index) => path.join(staging, `.${index}`),
      (sql, statement) => execution.run(sql, statement, scans),
    );
    if (mode === "overwrite") checkNothingUnread(target, scans);
    return nameParts(parts, staging, writer.file.extension);
  };
  const dynamic = mode === "overwrite" && partitionBy.length > 0 && partitionOverwriteMode === "dynamic";
  await onDisk(`write ${target}`, () => save(target, dynamic ? "replacePartitions" : mode, stage));
}

async function save(target: string, mode: SaveMode | "replacePartitions", stage: Stage): Promise<void> {
  const found = await fs.stat(target).catch(ifGone(undefined));
  // A folder that holds only what a killed write left was made by that write.
  const isRemnant =
    found?.isDirectory() && (await removeAbandonedWork(target)) && (await fs.readdir(target)).length === 0;
  // Of two writers that race to make the folder, one finds it there.
  const made = found ? undefined : await fs.mkdir(target, { recursive: true });
  if (!made && !isRemnant && mode === "ignore") return;
  if (!made && !isRemnant && mode === "errorifexists")
    throw new MillraceError(
      "PATH_ALREADY_EXISTS",
      `${target} exists already. Choose another path, or the mode "overwrite" or "append".`,
    );
  if (found && !found.isDirectory()) {
    if (mode === "overwrite" && found.isFile()) return replaceFile(target, stage);
    throw new MillraceError(
      "PATH_ALREADY_EXISTS",
      `${target} is not a folder, so part files cannot be added to it. Choose another path.`,
    );
  }
  if (mode === "overwrite") await checkReplaceable(target);
  const pending = new PendingWrite(target);
  try {
    const files = await stage(pending.staging);
    const present = (await fs.readdir(target)).filter((name) => !isWorkFolder(name));
    if (mode === "overwrite") await pending.publish(await fs.readdir(pending.staging), present);
    else {
      const replaced = mode === "replacePartitions" ? await existing(target, new Set(files.map(path.dirname))) : [];
      await pending.publish(present.includes(SUCCESS) ? files : [...files, SUCCESS], replaced);
    }
    if (made) await syncAll(path.dirname(made), foldersAbove([path.relative(path.dirname(made), target)]));
  } finally {
    await pending.discard();
    if (made && (await fs.readdir(target)).length === 0) await fs.rmdir(target);
  }
}

async function existing(root: string, names: Iterable<string>): Promise<string[]> {
  const found: string[] = [];
  for (const name of names) if (await fs.lstat(path.join(root, name)).catch(ifGone(undefined))) found.push(name);
  return found;
}

/** As in Spark, a folder takes the place of a file that is overwritten. */
async function replaceFile(target: string, stage: Stage): Promise<void> {
  const name = path.basename(target);
  const pending = new PendingWrite(path.dirname(target));
  try {
    await stage(path.join(pending.staging, name));
    await pending.publish([name], [name]);
  } finally {
    await pending.discard();
  }
}

/** A query may overwrite the folder that it reads, which must not delete a file whose rows it went without. */
function checkNothingUnread(target: string, scans: ReadonlyMap<unknown, LeafRows>): void {
  const unread = [...scans.values()]
    .flatMap(({ findings }) => findings?.setAside ?? [])
    .find((file) => path.join(file.path, path.sep).startsWith(path.join(target, path.sep)));
  if (unread)
    throw new MillraceError(
      "UNSAFE_OVERWRITE",
      `Overwriting ${target} would delete a file that was not read. ${unread.reason}`,
    );
}

/** An overwrite empties its folder, which a slip such as `save(".")` must not do to a project or a home. */
async function checkReplaceable(target: string): Promise<void> {
  const inside = path.join(await fs.realpath(target), path.sep);
  const precious = [process.cwd(), os.homedir()].find((folder) => path.join(folder, path.sep).startsWith(inside));
  if (precious)
    throw new MillraceError(
      "UNSAFE_OVERWRITE",
      `Overwriting ${target} would delete everything in ${precious}. Write to a folder of its own.`,
    );
}

/** Gives the parts Spark's names and their partitions' folders, adds `_SUCCESS`, and syncs it all. */
async function nameParts(parts: readonly Part[], staging: string, extension: string): Promise<string[]> {
  const id = orderedId();
  const width = Math.max(3, String(parts.length - 1).length);
  const counts = new Map<string, number>();
  const names: string[] = [];
  for (const { folder, number, file } of parts) {
    // Folders that differ only in letter case are one on some disks, so their files are counted together.
    const series = `${folder.toLowerCase()}/${number}`;
    const count = counts.get(series) ?? 0;
    counts.set(series, count + 1);
    const name = path.join(
      folder,
      `part-${String(number).padStart(5, "0")}-${id}-c${String(count).padStart(width, "0")}${extension}`,
    );
    await fs.mkdir(path.join(staging, folder), { recursive: true });
    await fs.rename(file, path.join(staging, name));
    names.push(name);
  }
  await fs.writeFile(path.join(staging, SUCCESS), "");
  await syncAll(staging, [...names, ...foldersAbove([...names, SUCCESS])]);
  return names;
}

let lastIdTime = 0;

/** A version 7 UUID. It starts with the time, so appended files are listed, and read, in the order they were written. */
function orderedId(): string {
  lastIdTime = Math.max(Date.now(), lastIdTime + 1);
  const time = lastIdTime.toString(16).padStart(12, "0");
  return `${time.slice(0, 8)}-${time.slice(8)}-7${randomUUID().slice(15)}`;
}
