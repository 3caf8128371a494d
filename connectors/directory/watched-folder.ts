import fs from "node:fs/promises";
import path from "node:path";
import { ifGone, onDisk } from "../../src/contracts/disk.js";
import { globMatcher } from "../../src/contracts/glob.js";
import { isHiddenFolder, isHiddenName, localPath } from "../../src/contracts/local-path.js";
import { readOptions } from "../../src/contracts/options.js";
import { type Partition, parsePartitionFolder } from "../../src/contracts/partition-folders.js";
import { MillraceError } from "../../src/errors/millrace-error.js";
import type { ReadRequest } from "../../src/plan/relation.js";
import { DIRECTORY_OPTIONS } from "./options.js";

type Matcher = (name: string) => boolean;

/** Which files of a folder are a stream's input. A name here is a path relative to the folder. */
export class WatchedFolder {
  readonly path: string;
  /** The glob that the stream's path ends with, if it has one. */
  readonly #top: Matcher | undefined;
  readonly #filter: Matcher | undefined;
  readonly #recursive: boolean;

  private constructor(folder: string, glob: string | undefined, { options }: ReadRequest) {
    const { pathGlobFilter, recursiveFileLookup } = readOptions(DIRECTORY_OPTIONS, options);
    this.path = folder;
    this.#top = glob === undefined ? undefined : globMatcher(glob);
    this.#filter = pathGlobFilter === undefined ? undefined : globMatcher(pathGlobFilter);
    this.#recursive = recursiveFileLookup;
  }

  static async of(read: ReadRequest): Promise<WatchedFolder> {
    if (read.paths.length !== 1)
      throw new MillraceError(
        "MISSING_OPTION",
        `A stream of files reads one folder, but ${read.paths.length} paths were given.`,
      );
    const given = localPath(read.paths[0]);
    const isFolder = (place: string): Promise<boolean | undefined> =>
      onDisk(`read ${place}`, async () => (await fs.stat(place).catch(ifGone(undefined)))?.isDirectory());
    const found = await isFolder(given);
    if (found) return new WatchedFolder(given, undefined, read);
    const [parent, last] = [path.dirname(given), path.basename(given)];
    if (/[*?[{]/.test(last) && (await isFolder(parent))) return new WatchedFolder(parent, last, read);
    const fault =
      found === false
        ? "is a file. Give the folder that holds it"
        : `does not exist. Create it, or check the path: only its last part may be a glob, and a relative one starts at ${process.cwd()}`;
    throw new MillraceError("PATH_NOT_FOUND", `The input folder ${given} ${fault}.`);
  }

  /** Whether files may come from inside this subfolder. */
  enters(name: string): boolean {
    return name.split(path.sep).every((part, depth) => {
      if (isHiddenFolder(part)) return false;
      return depth === 0 && this.#top ? this.#top(part) : this.#recursive || parsePartitionFolder(part) !== undefined;
    });
  }

  reads(name: string): boolean {
    const [folder, file] = [path.dirname(name), path.basename(name)];
    if (isHiddenName(file) || this.#filter?.(file) === false) return false;
    return folder === "." ? this.#top?.(file) !== false : this.enters(folder);
  }

  partitionOf(name: string): Partition | undefined {
    const pairs = name
      .split(path.sep)
      .slice(0, -1)
      .map(parsePartitionFolder)
      .filter((pair) => pair !== undefined);
    return this.#recursive || pairs.length === 0 ? undefined : pairs;
  }

  pathOf(name: string): string {
    return path.join(this.path, name);
  }

  /** The names of the files that are input. `entering` is called with each folder's name before it is read. */
  async list(entering: (name: string) => void): Promise<string[]> {
    const names: string[] = [];
    const folders = [""];
    for (const folder of folders) {
      entering(folder);
      const reading = fs.readdir(this.pathOf(folder), { withFileTypes: true });
      for (const entry of await (folder === "" ? reading : reading.catch(ifGone([])))) {
        const name = folder + entry.name;
        if (!entry.isDirectory()) {
          if (this.reads(name)) names.push(name);
        } else if (this.enters(name)) folders.push(name + path.sep);
      }
    }
    return names;
  }
}
