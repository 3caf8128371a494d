import fs from "node:fs/promises";
import path from "node:path";
import { syncPath } from "../../contracts/disk.js";
import { parsePartitionFolder } from "../../contracts/partition-folders.js";
import { MillraceError, messageOf } from "../../errors/millrace-error.js";
import { DEFAULT_DATABASE } from "../../plan/command.js";
import {
  type DatabaseEntry,
  decodeEntry,
  type Entry,
  encodeEntry,
  type TableEntry,
  type ViewEntry,
} from "./entries.js";

/** No table or database can have this name, since it has a hyphen. */
const CATALOG_FOLDER = "millrace-catalog";

/** Both parts are in lower case. */
export interface TableName {
  readonly database: string;
  readonly name: string;
}

/** Names become file names, so this is also what keeps them inside the warehouse. */
function isValidName(name: string): boolean {
  return /^\w{1,128}$/.test(name);
}

export function checkName(name: string): void {
  if (isValidName(name)) return;
  const message = `\`${name}\` cannot name a table or a database. Use up to 128 of the letters A to Z, digits and _.`;
  throw new MillraceError("INVALID_SCHEMA_OR_RELATION_NAME", message);
}

/** The folder of saved tables. Nothing is remembered, so each call sees what other processes have done. */
export class Warehouse {
  readonly #root: string;

  constructor(root: string) {
    this.#root = root;
  }

  async databases(): Promise<string[]> {
    return [...new Set([DEFAULT_DATABASE, ...(await this.#entryNames(""))])].sort();
  }

  async database(name: string): Promise<DatabaseEntry | undefined> {
    if (name === DEFAULT_DATABASE) return { kind: "database", comment: "default database", properties: {} };
    return this.#read([name], ["database"]);
  }

  /** Whether it was made, and did not exist already. */
  createDatabase(name: string, entry: DatabaseEntry): Promise<boolean> {
    return this.#write([name], entry, false);
  }

  /** Its tables must have been dropped. Files that belong to no table stay. */
  async dropDatabase(name: string): Promise<void> {
    await this.#remove(this.#file([name]));
    for (const folder of [path.join(this.#root, CATALOG_FOLDER, name), this.databaseFolder(name)]) {
      if ((await this.#list(folder)).length === 0) await this.#remove(folder);
    }
  }

  databaseFolder(name: string): string {
    return name === DEFAULT_DATABASE ? this.#root : path.join(this.#root, `${name}.db`);
  }

  /** Tables and permanent views. */
  async tables(database: string): Promise<string[]> {
    return isValidName(database) ? this.#entryNames(database) : [];
  }

  entry({ database, name }: TableName): Promise<TableEntry | ViewEntry | undefined> {
    return this.#read([database, name], ["table", "view"]);
  }

  /** Whether it was saved. Without `replace`, of two processes that save one name, exactly one succeeds. */
  save({ database, name }: TableName, entry: TableEntry | ViewEntry, replace: boolean): Promise<boolean> {
    return this.#write([database, name], entry, replace);
  }

  /** The entry goes first, so a crash can leave files with no table, but never a table with some of its files. */
  async drop(table: TableName, entry: TableEntry | ViewEntry): Promise<void> {
    if (entry.kind === "table") await this.#settle(table, entry);
    await this.#remove(this.#file([table.database, table.name]));
    if (entry.kind === "table" && !entry.location) await this.#remove(this.#managedFolder(table));
  }

  /** Where a table's rows are. It does not exist until the first rows are written. */
  async folder(table: TableName, entry: TableEntry): Promise<string> {
    const staged = this.#stagedFolder(table, entry);
    return entry.location ?? (staged && (await this.exists(staged)) ? staged : this.#managedFolder(table));
  }

  /** The paths of a table's partitions inside its folder, such as `year=2024/month=5`. */
  async partitions(table: TableName, entry: TableEntry): Promise<string[]> {
    const folder = await this.folder(table, entry);
    let found = [""];
    for (const column of entry.partitionBy) {
      const deeper: string[] = [];
      for (const parent of found) {
        const names = await this.#list(path.join(folder, parent));
        const own = names.filter((name) => parsePartitionFolder(name)?.[0].toLowerCase() === column.toLowerCase());
        deeper.push(...own.map((name) => path.posix.join(parent, name)));
      }
      found = deeper;
    }
    return found.sort();
  }

  exists(place: string): Promise<boolean> {
    return this.#attempt(
      () => fs.stat(place).then(() => true),
      () => false,
    );
  }

  /** Fails if a new managed table would take over files that something else put in its folder. */
  async checkFolderIsFree(table: TableName): Promise<void> {
    const folder = this.#managedFolder(table);
    if ((await this.#list(folder)).length === 0) return;
    const advice = "Remove the folder, choose another name, or adopt the files with LOCATION.";
    throw new MillraceError("LOCATION_ALREADY_EXISTS", `${folder} holds files that belong to no table. ${advice}`);
  }

  /**
   * Gives a managed table new rows and a new definition in one step: `write` fills a folder of its own, and saving the
   * entry that names that folder is the commit. The result is as `save`'s.
   */
  async saveWithRows(
    table: TableName,
    entry: TableEntry,
    previous: TableEntry | undefined,
    write: (folder: string) => Promise<void>,
  ): Promise<boolean> {
    const staged = `${table.name}.${randomSuffix()}.staged`;
    const folder = path.join(this.databaseFolder(table.database), staged);
    let committed = false;
    try {
      await write(folder);
      if (previous) await this.#settle(table, previous);
      committed = await this.save(table, { ...entry, staged }, previous !== undefined);
    } finally {
      if (!committed) await this.#remove(folder);
    }
    if (committed) await this.#settle(table, { ...entry, staged });
    return committed;
  }

  /** Saves a table whose rows, if it has any, are in place. The rows of a managed table that it replaces are removed. */
  async saveDefinition(table: TableName, entry: TableEntry, previous: TableEntry | undefined): Promise<boolean> {
    if (!previous) return this.save(table, entry, false);
    await this.#settle(table, previous);
    await this.save(table, entry, true);
    const folder = this.#managedFolder(table);
    const stillUsed = `${entry.location}${path.sep}`.startsWith(folder + path.sep);
    if (!previous.location && !stillUsed) await this.#remove(folder);
    return true;
  }

  /** Moves staged rows to the table's own folder. It can be cut short at any point and run again. */
  async #settle(table: TableName, entry: TableEntry): Promise<void> {
    const staged = this.#stagedFolder(table, entry);
    if (!staged) return;
    if (await this.exists(staged)) {
      await this.#remove(this.#managedFolder(table));
      await this.#attempt(async () => {
        await fs.rename(staged, this.#managedFolder(table));
        await syncPath(path.dirname(staged));
      });
    }
    await this.save(table, { ...entry, staged: undefined }, true);
  }

  #managedFolder({ database, name }: TableName): string {
    return path.join(this.databaseFolder(database), name);
  }

  #stagedFolder({ database }: TableName, { staged }: TableEntry): string | undefined {
    return staged && path.join(this.databaseFolder(database), staged);
  }

  #file(parts: readonly string[]): string {
    parts.forEach(checkName);
    return `${path.join(this.#root, CATALOG_FOLDER, ...parts)}.json`;
  }

  async #entryNames(folder: string): Promise<string[]> {
    const files = await this.#list(path.join(this.#root, CATALOG_FOLDER, folder));
    return files.flatMap((file) => /^(\w+)\.json$/.exec(file)?.[1] ?? []).sort();
  }

  async #read<K extends Entry["kind"]>(
    parts: readonly string[],
    kinds: readonly K[],
  ): Promise<Extract<Entry, { kind: K }> | undefined> {
    if (!parts.every(isValidName)) return undefined;
    const file = this.#file(parts);
    const text = await this.#attempt<string | undefined>(
      () => fs.readFile(file, "utf8"),
      () => undefined,
    );
    return text === undefined ? undefined : decodeEntry(text, file, kinds);
  }

  #write(parts: readonly string[], entry: Entry, replace: boolean): Promise<boolean> {
    const file = this.#file(parts);
    const draft = `${file}.${randomSuffix()}.tmp`;
    return this.#attempt(async () => {
      await fs.mkdir(path.dirname(file), { recursive: true });
      try {
        await fs.writeFile(draft, encodeEntry(entry), { flush: true });
        // A link, unlike a rename, fails if the name is taken.
        await (replace ? fs.rename(draft, file) : fs.link(draft, file));
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code === "EEXIST") return false;
        throw error;
      } finally {
        await fs.rm(draft, { force: true });
      }
      await syncPath(path.dirname(file));
      return true;
    });
  }

  #list(folder: string): Promise<string[]> {
    return this.#attempt(
      () => fs.readdir(folder),
      () => [],
    );
  }

  #remove(place: string): Promise<void> {
    return this.#attempt(() => fs.rm(place, { recursive: true, force: true }));
  }

  async #attempt<R>(work: () => Promise<R>, ifMissing?: () => R): Promise<R> {
    try {
      return await work();
    } catch (cause) {
      if (ifMissing && (cause as NodeJS.ErrnoException).code === "ENOENT") return ifMissing();
      const advice = "Check the folder and its permissions, or set spark.sql.warehouse.dir to another.";
      const message = `The warehouse ${this.#root} cannot be used: ${messageOf(cause)}. ${advice}`;
      throw new MillraceError("WAREHOUSE_NOT_USABLE", message, { cause });
    }
  }
}

function randomSuffix(): string {
  return `${process.pid}_${Math.random().toString(36).slice(2)}`;
}
