import { type Stats, statSync } from "node:fs";
import fs from "node:fs/promises";
import path from "node:path";
import { ifGone, onDisk } from "../../../contracts/disk.js";
import type { FileRange } from "../../../contracts/file-format.js";
import { expandGlob, FILE_CHOICE_OPTIONS, globMatcher } from "../../../contracts/glob.js";
import { isHiddenFolder, isHiddenName, localPath } from "../../../contracts/local-path.js";
import { type Declarations, option, readOptions } from "../../../contracts/options.js";
import { type Partition, parsePartitionFolder } from "../../../contracts/partition-folders.js";
import { MillraceError } from "../../../errors/millrace-error.js";
import type { FileRead } from "../../../plan/resolved-relation.js";
import { isWorkFolder, undoInterruptedWrites } from "./publishing.js";

/** The options of any batch read of files, beside its format's. */
export const LISTING_OPTIONS = {
  ...FILE_CHOICE_OPTIONS,
  basePath: option.text(
    "The folder below which `column=value` folders are partitions. The default is the path that is read.",
    undefined,
  ),
} satisfies Declarations;

export interface ListedFile extends FileRange {
  readonly modifiedMs: number;
}

interface Walk {
  readonly recursive: boolean;
  wants(name: string): boolean;
}

/** The files of a batch read, in a stable order. Empty files are left out. */
export function listFiles({ paths, options }: Pick<FileRead, "paths" | "options">): Promise<ListedFile[]> {
  const { pathGlobFilter, recursiveFileLookup: recursive, basePath } = readOptions(LISTING_OPTIONS, options);
  const walk = { recursive, wants: pathGlobFilter === undefined ? () => true : globMatcher(pathGlobFilter) };
  return onDisk(`list ${paths.join(", ")}`, async () => {
    const roots = new Set<string>();
    for (const given of paths) for (const root of await rootsOf(localPath(given))) roots.add(root);
    const found = (await Promise.all([...roots].map((root) => filesAt(root, walk, [])))).flat();
    return recursive ? found : placeInPartitions(found, roots, basePath && localPath(basePath));
  });
}

/** Gives files the partitions of their folders, and leaves out those beside partitions. `base` is `basePath`, resolved. */
export function placeInPartitions<F extends ListedFile>(
  found: readonly F[],
  roots: ReadonlySet<string>,
  base: string | undefined,
): F[] {
  const folders = new Set(found.map((file) => path.dirname(file.path)));
  const tops = new Set([...roots, ...found.flatMap((file) => (roots.has(file.path) ? path.dirname(file.path) : []))]);
  const partitions = findPartitions(folders, base === undefined ? tops : checkedBase(base, roots));
  return found.flatMap((file) => {
    const folder = path.dirname(file.path);
    const partition = partitions.get(folder);
    if (partition) return { ...file, partition };
    return partitions.size === 0 && tops.has(folder) ? file : [];
  });
}

async function rootsOf(glob: string): Promise<string[]> {
  const matches = await expandGlob(glob);
  if (matches.length === 0)
    throw new MillraceError(
      "PATH_NOT_FOUND",
      `Nothing exists at ${glob}. Check the path; a relative one starts at ${process.cwd()}.`,
    );
  return matches.filter((match) => match === glob || !isHiddenFolder(path.basename(match)));
}

/** With thousands of files, a trip to the thread pool for each would cost several times as much. */
function statsOf(place: string): Stats | undefined {
  try {
    return statSync(place);
  } catch (error) {
    return ifGone(undefined)(error as NodeJS.ErrnoException);
  }
}

/** `above` has the identities of the folders on the way here, so that a link to one of them is not followed. */
async function filesAt(place: string, walk: Walk, above: readonly string[]): Promise<ListedFile[]> {
  const stats = statsOf(place);
  if (stats?.isFile()) {
    const name = path.basename(place);
    const wanted = stats.size > 0 && walk.wants(name) && (above.length === 0 || !isHiddenName(name));
    return wanted ? [{ path: place, start: 0, end: stats.size, whole: true, modifiedMs: stats.mtimeMs }] : [];
  }
  if (stats && !stats.isDirectory() && above.length === 0)
    throw new MillraceError(
      "FAILED_READ_FILE.NO_HINT",
      `${place} is a pipe or a device. Save its content to a file, and read that.`,
    );
  const identity = stats?.isDirectory() && (await fs.realpath(place));
  if (!identity || above.includes(identity)) return [];
  let entries = await fs.readdir(place, { withFileTypes: true });
  if (entries.some(({ name }) => isWorkFolder(name)) && (await undoInterruptedWrites(place)))
    entries = await fs.readdir(place, { withFileTypes: true });
  const visible = entries.filter(({ name }) => !isHiddenFolder(name));
  // Beside files, only a partition's folder can matter, which saves walking a large tree for nothing.
  const shallow = !walk.recursive && visible.some((entry) => entry.isFile() && walk.wants(entry.name));
  const names = visible.flatMap((entry) =>
    shallow && entry.isDirectory() && !parsePartitionFolder(entry.name) ? [] : entry.name,
  );
  const inside = [...above, identity];
  return (await Promise.all(names.sort().map((name) => filesAt(path.join(place, name), walk, inside)))).flat();
}

function checkedBase(base: string, roots: ReadonlySet<string>): Set<string> {
  const outside = [...roots].find((root) => !path.join(root, path.sep).startsWith(path.join(base, path.sep)));
  if (outside === undefined) return new Set([base]);
  throw new MillraceError(
    "INVALID_OPTION_VALUE",
    `\`basePath\` is ${base}, but it must be a folder that holds ${outside}.`,
  );
}

/** The partition of each folder that has one. All must have the same columns, and start in the same folder. */
function findPartitions(folders: ReadonlySet<string>, tops: ReadonlySet<string>): Map<string, Partition> {
  const partitions = new Map<string, Partition>();
  const starts = new Set<string>();
  const layouts = new Map<string, string>();
  for (const folder of folders) {
    const partition: Partition[number][] = [];
    let place = folder;
    for (; !tops.has(place) && place !== path.dirname(place); place = path.dirname(place)) {
      const pair = parsePartitionFolder(path.basename(place));
      if (pair) partition.unshift(pair);
      else if (partition.length > 0) break;
    }
    starts.add(partition.length > 0 ? place : folder);
    if (partition.length === 0) continue;
    partitions.set(folder, partition);
    layouts.set(partition.map(([column]) => column.toLowerCase()).join(", "), folder);
  }
  if (partitions.size > 0 && starts.size > 1) {
    const advice =
      "If they are one table, give its folder as the option `basePath`. If not, read each alone and union them.";
    const [first, second] = starts;
    throw new MillraceError(
      "CONFLICTING_DIRECTORY_STRUCTURES",
      `Partitions were found, but ${first} and ${second} are not in one tree of them. ${advice}`,
    );
  }
  if (layouts.size > 1) {
    const [first, second] = [...layouts].map(([columns, folder]) => `${folder} is partitioned by (${columns})`);
    throw new MillraceError(
      "CONFLICTING_PARTITION_COLUMN_NAMES",
      `${first}, but ${second}. Move one of them away, or read each alone.`,
    );
  }
  return partitions;
}
