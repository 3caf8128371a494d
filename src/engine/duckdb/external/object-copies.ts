// Formats read local files, so each object that a query needs is first copied to the scratch folder.

import fs from "node:fs";
import path from "node:path";
import { loadConnector } from "../../../contracts/connectors.js";
import { onDisk } from "../../../contracts/disk.js";
import type { FileFormat, FileRange, FileScan, SqlTools } from "../../../contracts/file-format.js";
import { type ObjectUri, objectUriText, parseObjectUri } from "../../../contracts/object-store.js";
import { checkOptions } from "../../../contracts/options.js";
import { MillraceError } from "../../../errors/millrace-error.js";
import type { Field } from "../../../plan/data-type.js";
import { type ReadRequest, splitOption } from "../../../plan/relation.js";
import type { Execution } from "../execution.js";
import { LISTING_OPTIONS } from "../files/listing.js";
import { schemaOfFiles } from "../files/read-schema.js";
import type { Scratch } from "../scratch.js";
import { transferAll, withBucket } from "./buckets.js";
import { isListedObject, type ListedObject, listRead } from "./object-listing.js";

/** Copies that outlive their query, by URI and version. A query has hard links of its own, so any can go at any time. */
class KeptCopies {
  /** The least recently used come first. */
  readonly #copies = new Map<string, { readonly file: string; readonly bytes: number }>();
  #bytes = 0;

  /** Tells whether there was a copy to link to. */
  link(name: string, file: string): boolean {
    const copy = this.#copies.get(name);
    if (!copy) return false;
    if (!linked(copy.file, file)) return this.#drop(name);
    this.#copies.delete(name);
    this.#copies.set(name, copy);
    return true;
  }

  keep(name: string, file: string, bytes: number, scratch: Scratch, mostBytes: number): void {
    const kept = scratch.newPath();
    if (this.#copies.has(name) || bytes > mostBytes || !linked(file, kept)) return;
    this.#copies.set(name, { file: kept, bytes });
    this.#bytes += bytes;
    for (const oldest of this.#copies.keys()) {
      if (this.#bytes <= mostBytes) break;
      this.#drop(oldest);
    }
  }

  #drop(name: string): false {
    const { file, bytes } = this.#copies.get(name) as { file: string; bytes: number };
    fs.rmSync(file, { force: true });
    this.#copies.delete(name);
    this.#bytes -= bytes;
    return false;
  }
}

/** Some file systems have no hard links, and the system may have cleared the scratch folder. */
function linked(existing: string, link: string): boolean {
  try {
    fs.linkSync(existing, link);
    return true;
  } catch {
    return false;
  }
}

const keptCopies = new WeakMap<Scratch, KeptCopies>();

/** The files, with each object replaced by a local copy that lasts until the execution cleans up. */
export async function stageObjects<F extends FileRange>(
  files: readonly F[],
  execution: Execution,
): Promise<readonly F[]> {
  if (!files.some(isListedObject)) return files;
  const { runtime, tools, signal } = execution;
  const { scratch } = runtime.database;
  const kept = keptCopies.get(scratch) ?? new KeptCopies();
  keptCopies.set(scratch, kept);
  const mostBytes = Number(tools.settings.get("millrace.objectCacheSize"));
  const folder = tools.scratchPath();
  await onDisk(`make ${folder}`, () => fs.promises.mkdir(folder));
  const versionOf = ({ uri, object }: ListedObject): string => `${object.version} ${object.modifiedMs} ${uri}`;
  const missing = new Map<string, ListedObject[]>();
  const staged = (files as readonly (F & ListedObject)[]).map((file, index) => {
    // A key can be any text, so only its ending, which tells its compression, goes into the copy's name.
    const copy = { ...file, path: path.join(folder, `${index}-copy${/(\.\w{1,12}){1,3}$/.exec(file.uri)?.[0] ?? ""}`) };
    if (kept.link(versionOf(file), copy.path)) return copy;
    const bucket = objectUriText({ ...(parseObjectUri(file.uri) as ObjectUri), key: "" });
    if (!missing.get(bucket)?.push(copy)) missing.set(bucket, [copy]);
    return copy;
  });
  for (const [location, copies] of missing) {
    await withBucket(parseObjectUri(location) as ObjectUri, execution, (bucket) =>
      transferAll(copies, async (copy) => {
        await bucket.download(copy.object, copy.path, signal);
        kept.keep(versionOf(copy), copy.path, copy.end, scratch, mostBytes);
      }),
    );
  }
  return staged;
}

/** The text, with the URIs of objects where it has the paths of their copies. */
function withUris(text: string, staged: readonly FileRange[]): string {
  return staged.reduce((rest, { path: copy, uri = copy }) => rest.replaceAll(copy, () => uri), text);
}

function namingObjects(error: unknown, staged: readonly FileRange[]): unknown {
  if (!(error instanceof MillraceError)) return error;
  const message = withUris(error.message, staged);
  if (message === error.message) return error;
  return new MillraceError(error.code, message.replace(`[${error.code}] `, ""), { cause: error.cause });
}

function namingTools(tools: SqlTools, staged: readonly FileRange[]): SqlTools {
  return { ...tools, log: { ...tools.log, warn: (message) => tools.log.warn(withUris(message, staged)) } };
}

async function withCopies<R>(
  files: readonly FileRange[],
  execution: Execution,
  work: (staged: readonly FileRange[]) => Promise<R>,
): Promise<R> {
  const staged = await stageObjects(files, execution);
  return work(staged).catch((error: unknown) => Promise.reject(namingObjects(error, staged)));
}

/** Scans files of which some may be objects. */
export function scanStaged(
  files: readonly FileRange[],
  execution: Execution,
  scanLocal: (files: readonly FileRange[], tools: SqlTools) => Promise<FileScan>,
): Promise<FileScan> {
  if (files.every(({ uri }) => uri === undefined)) return scanLocal(files, execution.tools);
  const naming = (scan: FileScan, staged: readonly FileRange[]): FileScan => ({
    ...scan,
    async recover(error) {
      const careful = await scan.recover(error).catch((fault: unknown) => Promise.reject(namingObjects(fault, staged)));
      if (careful) return naming(careful, staged);
      const named = namingObjects(error, staged);
      return named === error ? undefined : Promise.reject(named);
    },
  });
  return withCopies(files, execution, async (staged) =>
    naming(await scanLocal(staged, namingTools(execution.tools, staged)), staged),
  );
}

/** The columns of a batch read of objects. They are fetched only if the schema must be inferred. */
export async function objectSchema(read: ReadRequest, execution: Execution): Promise<readonly Field[]> {
  const { runtime, tools } = execution;
  const format = await loadConnector(runtime.connectors.formats, read.format, "file format");
  checkOptions(`Reading ${read.format}`, read.options, format.readOptions, LISTING_OPTIONS);
  const merges = splitOption(read.options, "mergeSchema")[0] ?? tools.settings.get("spark.sql.parquet.mergeSchema");
  const firstSuffices = "mergeSchema" in format.readOptions && merges.toLowerCase() === "false";
  const fetching: FileFormat = {
    ...format,
    inferSchema: (files, options) =>
      withCopies(firstSuffices ? files.slice(0, 1) : files, execution, (staged) =>
        format.inferSchema(staged, options, namingTools(tools, staged)),
      ),
  };
  return schemaOfFiles(read, await listRead(read, execution), fetching, tools);
}
