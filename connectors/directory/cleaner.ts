// `cleanSource`. A file leaves in three steps, so that a crash after any of them loses and repeats nothing:
//   1. It is renamed into a hidden folder, where no writer finds it, and put back if it is not as it was read.
//   2. Once that is synced, it is forgotten, so that the next file of its name is new whatever it holds.
//   3. It is deleted, or moved to the archive.
import { randomBytes } from "node:crypto";
import { existsSync, lstatSync, mkdirSync, renameSync } from "node:fs";
import fs from "node:fs/promises";
import path from "node:path";
import { jsonChange, readJson } from "../../src/contracts/checkpoint.js";
import { ifGone, makeFolder, onDisk, realPath, syncAll, syncPath } from "../../src/contracts/disk.js";
import { localPath } from "../../src/contracts/local-path.js";
import type { SourceContext } from "../../src/contracts/source.js";
import { MillraceError, messageOf } from "../../src/errors/millrace-error.js";
import { sameStamp, stampOf } from "./file-facts.js";
import type { DirectoryOptions } from "./options.js";
import type { SeenFile, SeenFiles } from "./seen-files.js";
import type { WatchedFolder } from "./watched-folder.js";

/** Stored, so that a run with other options can finish what this one began. */
interface Cleaning {
  /** The hidden folder's name, which no other query shares. */
  readonly holding: string;
  /** Where the files go. Without it they are deleted. */
  readonly archive?: string;
}

const KEY = "cleaning";
const FILES_AT_ONCE = 1000;

/** Checks the options. As in Spark, a file keeps its whole path below `sourceArchiveDir`. */
export async function archiveOf(folder: WatchedFolder, options: DirectoryOptions): Promise<string | undefined> {
  const { cleanSource, sourceArchiveDir, tail } = options;
  if (cleanSource !== "off" && tail)
    throw new MillraceError(
      "INVALID_OPTION_VALUE",
      "`cleanSource` would remove files that `tail` is following while they are still being written. Set only one.",
    );
  if (cleanSource !== "archive") return undefined;
  if (!sourceArchiveDir)
    throw new MillraceError("MISSING_OPTION", 'To archive files, add option("sourceArchiveDir", "…").');
  const archive = path.join(localPath(sourceArchiveDir), path.relative(path.parse(folder.path).root, folder.path));
  const below = path.relative(await realPath(folder.path), await realPath(archive));
  if (below === "" || (!path.isAbsolute(below) && folder.enters(below)))
    throw new MillraceError(
      "FOLDERS_OVERLAP",
      `Files archived in ${archive} would be read again as input. Choose a sourceArchiveDir outside ${folder.path}.`,
    );
  return archive;
}

export class Cleaner {
  readonly #folder: WatchedFolder;
  readonly #seen: SeenFiles;
  readonly #context: SourceContext;
  readonly #holding: string;
  readonly #archive: string | undefined;
  /** Each kind of failure is logged once, since it will probably meet every file. */
  readonly #said = new Set<string | undefined>();

  private constructor(folder: WatchedFolder, seen: SeenFiles, context: SourceContext, { holding, archive }: Cleaning) {
    this.#folder = folder;
    this.#seen = seen;
    this.#context = context;
    this.#holding = folder.pathOf(holding);
    this.#archive = archive;
  }

  /** Finishes what a crash interrupted, and cleans what is committed. Undefined if `cleanSource` is off. */
  static async open(
    folder: WatchedFolder,
    seen: SeenFiles,
    options: DirectoryOptions,
    context: SourceContext,
  ): Promise<Cleaner | undefined> {
    const stored = await readJson<Cleaning>(context.store, KEY);
    const archive = await archiveOf(folder, options);
    if (archive) await onDisk(`create the archive ${archive}`, () => makeFolder(archive));
    // Files that were on their way to an archive are never deleted, but they do follow it to a new place.
    if (stored) await new Cleaner(folder, seen, context, { ...stored, archive: archive ?? stored.archive }).#recover();
    if (options.cleanSource === "off") return undefined;
    const cleaning = { holding: stored?.holding ?? `.millrace-cleaning-${randomBytes(6).toString("hex")}`, archive };
    if (!stored || stored.archive !== archive) await context.store.write([jsonChange(KEY, cleaning)]);
    const cleaner = new Cleaner(folder, seen, context, cleaning);
    const committed = seen.names();
    while (committed.length > 0) await cleaner.clean(committed.splice(-FILES_AT_ONCE));
    return cleaner;
  }

  /** Removes those of the files that are still just as they were read. No batch may be planned meanwhile. */
  async clean(names: readonly string[]): Promise<void> {
    const taken = names.filter((name) => {
      try {
        return this.#take(name);
      } catch (error) {
        this.#warn(`Cannot clean ${this.#folder.pathOf(name)} away`, error, "It stays, and is not read again.");
        return false;
      }
    });
    await this.#release(taken);
  }

  #take(name: string): boolean {
    const [place, held] = [this.#folder.pathOf(name), path.join(this.#holding, name)];
    const read = this.#seen.get(name);
    if (!read || !sameStamp(stampOf(place), read)) return false;
    // An earlier file of this name may be stuck there.
    if (existsSync(held)) throw new Error(`${held} is in the way`);
    mkdirSync(path.dirname(held), { recursive: true });
    renameSync(place, held);
    return this.#keeps(name, read);
  }

  /** Whether the held file is the one that was read. If not, it is put back. */
  #keeps(name: string, read: SeenFile): boolean {
    const held = path.join(this.#holding, name);
    const now = lstatSync(held);
    // The rename has changed its ctime. Removing a link removes no data.
    if (now.isSymbolicLink() || (now.size === read.size && now.mtimeMs === read.mtimeMs)) return true;
    const place = this.#folder.pathOf(name);
    mkdirSync(path.dirname(place), { recursive: true });
    renameSync(held, freePath(place));
    return false;
  }

  #recover(): Promise<void> {
    return onDisk(`finish cleaning ${this.#folder.path}`, async () => {
      const names = await fs.readdir(this.#holding, { recursive: true }).catch(ifGone([]));
      const files = names.filter((name) => !lstatSync(path.join(this.#holding, name)).isDirectory());
      // A file that is no longer among the seen ones was checked before it was forgotten.
      const checked = files.filter((name) => {
        const read = this.#seen.get(name);
        return !read || this.#keeps(name, read);
      });
      await this.#release(checked);
    });
  }

  async #release(names: readonly string[]): Promise<void> {
    if (names.length > 0) {
      const folders = new Set(names.map((name) => path.dirname(name)));
      // If the input folder has gone with the files in it, the next start finishes this.
      const isSynced = await onDisk(`clean ${this.#folder.path}`, () =>
        Promise.all([syncAll(this.#folder.path, folders), syncAll(this.#holding, folders)]).catch(ifGone(false)),
      );
      if (!isSynced) return;
      await this.#seen.forget(names);
    }
    for (const name of names) {
      const held = path.join(this.#holding, name);
      await (this.#archive ? moveFile(held, path.join(this.#archive, name)) : fs.unlink(held)).catch((error: unknown) =>
        this.#warn(`Cannot clean ${held} away`, error, "The next start tries again."),
      );
    }
    await removeEmptyFolders(this.#holding);
  }

  #warn(what: string, error: unknown, outcome: string): void {
    const { code } = error as NodeJS.ErrnoException;
    if (!this.#said.has(code)) this.#context.log.warn(`${what}: ${messageOf(error)}. ${outcome}`);
    this.#said.add(code);
  }
}

/** The path or, if that is taken, one with the time before its extension. */
function freePath(wanted: string): string {
  const [, stem, extension] = /^(.[^.]*)(.*)$/s.exec(path.basename(wanted)) ?? [];
  let place = wanted;
  for (let time = Date.now(); existsSync(place); time++)
    place = path.join(path.dirname(wanted), `${stem}-${new Date(time).toISOString().replace(/\W/g, "")}${extension}`);
  return place;
}

/** Never replaces a file. To another file system it is copied, and removed only once the copy is synced. */
async function moveFile(from: string, to: string): Promise<void> {
  const folder = path.dirname(to);
  await makeFolder(folder);
  try {
    await fs.rename(from, freePath(to));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EXDEV") throw error;
    const draft = path.join(folder, ".millrace-archiving");
    await fs.cp(from, draft, { preserveTimestamps: true });
    await syncPath(draft);
    await fs.rename(draft, freePath(to));
    await syncPath(folder);
    await fs.unlink(from);
  }
}

async function removeEmptyFolders(folder: string): Promise<void> {
  const entries = await fs.readdir(folder, { withFileTypes: true }).catch(() => []);
  for (const entry of entries) if (entry.isDirectory()) await removeEmptyFolders(path.join(folder, entry.name));
  // One that still holds a file stays, and a warning has named that file.
  await fs.rmdir(folder).catch(() => {});
}
