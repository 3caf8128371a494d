// The catalog's files, as docs/sql.md describes them. Users keep these, so a change needs a new FORMAT_VERSION.
import { MillraceError, messageOf } from "../../errors/millrace-error.js";
import type { TableColumn } from "../../plan/command.js";
import type { RawOptions } from "../../plan/relation.js";
import { parseDataType } from "../../sql/parse.js";
import { typeText } from "../../sql/print.js";
import type { TableOptions } from "../engine.js";

const FORMAT_VERSION = 1;

export interface DatabaseEntry {
  readonly kind: "database";
  readonly comment?: string;
  readonly properties: RawOptions;
}

export interface TableEntry extends TableOptions {
  readonly kind: "table";
  /** The partition columns come last. */
  readonly columns: readonly TableColumn[];
  readonly partitionBy: readonly string[];
  readonly format: string;
  /** The absolute path of an external table. A managed table's follows from its name, so a warehouse can be moved. */
  readonly location?: string;
  /** A folder beside a managed table's own. While it exists, it is the one that holds the rows. */
  readonly staged?: string;
  readonly comment?: string;
  readonly properties: RawOptions;
}

export interface ViewEntry {
  readonly kind: "view";
  readonly columns: readonly TableColumn[];
  readonly text: string;
  /** Where the text's unqualified names are looked up. */
  readonly database: string;
  /** What the query called the view's columns. */
  readonly queryColumns: readonly string[];
  readonly comment?: string;
}

export type Entry = DatabaseEntry | TableEntry | ViewEntry;

export function encodeEntry(entry: Entry): string {
  const columns =
    entry.kind === "database"
      ? undefined
      : entry.columns.map((column) => ({ ...column, type: typeText(column.type), nullable: undefined }));
  return `${JSON.stringify({ version: FORMAT_VERSION, ...entry, columns }, null, 2)}\n`;
}

type Check = (value: unknown) => boolean;
type Shape = Readonly<Record<string, Check>>;

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function isText(value: unknown): boolean {
  return typeof value === "string";
}

function isOptions(value: unknown): boolean {
  return isRecord(value) && Object.values(value).every(isText);
}

function optional(check: Check): Check {
  return (value: unknown): boolean => value === undefined || check(value);
}

function listOf(check: Check): Check {
  return (value: unknown): boolean => Array.isArray(value) && value.every(check);
}

function wrongKey(value: Record<string, unknown>, shape: Shape): string | undefined {
  return Object.keys(shape).find((key) => !shape[key](value[key]));
}

const comment = optional(isText);
const COLUMN: Shape = {
  name: isText,
  type: isText,
  comment,
  default: optional(isText),
  maxLength: optional(Number.isInteger),
};
const columns = listOf((column) => isRecord(column) && !wrongKey(column, COLUMN));

const SHAPES: Readonly<Record<Entry["kind"], Shape>> = {
  database: { comment, properties: isOptions },
  view: { columns, text: isText, database: isText, queryColumns: listOf(isText), comment },
  table: {
    columns,
    partitionBy: listOf(isText),
    format: isText,
    readOptions: isOptions,
    writeOptions: isOptions,
    location: optional(isText),
    // This folder gets moved and removed, so it must not be able to name one outside the warehouse.
    staged: optional((name) => typeof name === "string" && /^\w+\.\w+\.staged$/.test(name)),
    comment,
    properties: isOptions,
  },
};

export function decodeEntry<K extends Entry["kind"]>(
  text: string,
  file: string,
  kinds: readonly K[],
): Extract<Entry, { kind: K }> {
  const damaged = (reason: string): MillraceError =>
    new MillraceError(
      "CATALOG_ENTRY_DAMAGED",
      `${file} cannot be read: ${reason}. Restore the file, or delete it to forget the entry.`,
    );
  const attempt = <R>(read: () => R): R => {
    try {
      return read();
    } catch (error) {
      throw damaged(messageOf(error).split("\n")[0]);
    }
  };
  const stored: unknown = attempt(() => JSON.parse(text));
  if (!isRecord(stored) || typeof stored.version !== "number") throw damaged("it has no version");
  const { version, ...entry } = stored;
  if (version !== FORMAT_VERSION) {
    const message = `${file} has format version ${version}, and this Millrace reads version ${FORMAT_VERSION}. Upgrade Millrace.`;
    throw new MillraceError("CATALOG_VERSION_UNSUPPORTED", message);
  }
  const kind = kinds.find((candidate) => candidate === entry.kind);
  const wrong = kind ? wrongKey(entry, SHAPES[kind]) : "kind";
  if (wrong) throw damaged(`"${wrong}" is missing or not valid`);
  if (kind !== "database") {
    const written = entry.columns as { type: string }[];
    entry.columns = attempt(() =>
      written.map((column) => ({ ...column, type: parseDataType(column.type), nullable: true })),
    );
  }
  return entry as unknown as Extract<Entry, { kind: K }>;
}
