import { MillraceError } from "../errors/millrace-error.js";
import { containsType, type DataType, type Field, typeSql } from "../plan/data-type.js";
import type { RawOptions } from "../plan/relation.js";
import type { CastMode } from "../plan/resolved-expression.js";
import type { Settings } from "../plan/settings.js";
import type { Value, ValueRow } from "../plan/value.js";
import type { Logger } from "./logger.js";
import type { Declarations } from "./options.js";
import type { Partition } from "./partition-folders.js";
import type { Findings } from "./scan-findings.js";

/** The bytes of a file from `start` up to `end`. They begin at a record, unless they begin at 0. */
export interface FileRange {
  readonly path: string;
  readonly start: number;
  readonly end: number;
  /** The range is all of the file, so the path can be handed to DuckDB as it is. */
  readonly whole: boolean;
  /** Set if it lies in `column=value` folders. The engine adds those columns, so a format can ignore it. */
  readonly partition?: Partition;
  /** When the file was last changed, if whoever found it knows. */
  readonly modifiedMs?: number;
  /** Set for a local copy of a remote object: where it came from. */
  readonly uri?: string;
  /** Both halves of the record that ends at `start`, if its first half was read before the file grew. */
  readonly torn?: string;
}

export interface Constant {
  readonly value: Value;
  readonly type: DataType;
}

/** What the engine lends a format so that it can write SQL. Users' text must go through `literal` or `readPath`. */
export interface SqlTools {
  readonly settings: Settings;
  readonly log: Logger;
  literal(value: Value, type: DataType): string;
  /** A string literal. */
  text(value: string): string;
  identifier(name: string): string;
  readPath(path: string): string;
  storageType(type: DataType): string;
  /** Spark's cast. */
  cast(sql: string, from: DataType, to: DataType, mode: CastMode): string;
  /** The SQL of a Spark function. An argument is SQL with its type, or a constant. */
  apply(name: string, ...args: readonly (readonly [sql: string, type: DataType] | Constant)[]): string;
  /** These tools, but that `cast` and `apply` take this zone, if there is one, for the session's. */
  inZone(zone: string | undefined): SqlTools;
  /** SQL that fails with this code and message. */
  raise(type: DataType, code: string, ...message: readonly (string | { readonly sql: string })[]): string;
  query(sql: string, types: readonly DataType[]): Promise<ValueRow[]>;
  /** A path for a working copy, which the engine removes when the statement is over. */
  scratchPath(): string;
}

export interface ScanRequest {
  /** At least one. */
  readonly files: readonly FileRange[];
  readonly schema: readonly Field[];
  readonly options: RawOptions;
  /** Whether `malformedRows` must be right, which may cost a second pass over files that have some. */
  readonly countMalformed: boolean;
  /** Whether the query has one more column: the position in `files` of the row's file. */
  readonly numbered: boolean;
  /** Where the scan notes what it detects, its bad records, and the files that it goes on without. */
  readonly findings: Findings;
}

/** A scan may hope that its files are clean, as long as it fails when they are not and can then recover. */
export interface FileScan {
  /** A query with the schema's columns in order, in their storage types, and the files' rows in order. */
  readonly sql: string;
  readonly malformedRows: number;
  /** With `countMalformed`, the rows in the files, from a format whose scan may skip some to suit a filter. */
  readonly inputRows?: number;
  /** The engine sets it to the request's, for whoever runs the scan. */
  readonly findings?: Findings;
  /** Called when a statement that used `sql` has failed. Gives a more careful scan, or undefined if this one is sound. */
  recover(error: unknown): Promise<FileScan | undefined>;
}

/** The scan with a query around its SQL, and around that of each more careful scan. */
export function wrapScan(scan: FileScan, select: (sql: string) => string): FileScan {
  return {
    ...scan,
    sql: select(scan.sql),
    async recover(error) {
      const careful = await scan.recover(error);
      return careful && wrapScan(careful, select);
    },
  };
}

export interface FileWriter {
  /** With its dot, such as ".csv". */
  readonly extension: string;
  /** Turns a query whose columns are `o0`, `o1`… into the one whose rows are written. */
  select(query: string): string;
  /** The options of DuckDB's COPY. */
  readonly copyOptions: string;
  /** Set if the files do not hold the columns' names, which may then repeat. */
  readonly nameless?: boolean;
}

/** For a writer that can take some of a row's fields already printed, by the internal function `csv_fields`. */
export interface JoinedFields {
  readonly separator: string;
  /** Whether that function prints this type as the writer would. */
  isPlain(type: DataType): boolean;
  /** Its query has a column for each stretch of fields. A printed one is null only if all its fields are. */
  writer(stretches: readonly { readonly width: number; readonly isPrinted: boolean }[]): FileWriter;
}

/** A way of storing rows in files, for batch reads and writes and for streams alike. */
export interface FileFormat {
  readonly readOptions: Declarations;
  readonly writeOptions: Declarations;
  /** Set if the format always has the same columns, so that a stream needs no schema. */
  readonly fixedSchema?: readonly Field[];
  /** Refuses a schema that the format cannot read. */
  checkSchema(schema: readonly Field[], options: RawOptions): void;
  /** Refuses a file that cannot be read at all, without reading its records. */
  checkFile(file: FileRange, options: RawOptions): Promise<void>;
  inferSchema(files: readonly FileRange[], options: RawOptions, tools: SqlTools): Promise<readonly Field[]>;
  scan(request: ScanRequest, tools: SqlTools): Promise<FileScan>;
  /** Refuses a schema that the format cannot write. */
  writer(schema: readonly Field[], options: RawOptions, tools: SqlTools): FileWriter;
  /** Undefined if the schema or the options rule it out. */
  joinedFields?(schema: readonly Field[], options: RawOptions, tools: SqlTools): JoinedFields | undefined;
}

/** The same for names that differ only in spacing and, unless that matters, in letter case: `Owner ID` and `owner_id`. */
export function looseName(name: string, { caseSensitive }: Settings): string {
  return (caseSensitive ? name : name.toLowerCase()).normalize().replace(/[\s_-]+/g, "");
}

/** Refuses the calendar interval, the one type that no file can hold. */
export function checkStorable(format: string, schema: readonly Field[]): void {
  const bad = schema.find(({ type }) => containsType(type, ({ kind }) => kind === "interval"));
  if (!bad) return;
  const message = `${format} cannot hold \`${bad.name}\`, which is ${typeSql(bad.type)}. Cast it to STRING.`;
  throw new MillraceError("UNSUPPORTED_DATA_TYPE_FOR_DATASOURCE", message);
}
