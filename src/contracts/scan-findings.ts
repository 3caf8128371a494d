// What a scan learns about its files beside their rows: their dialects, their bad records, and which cannot be read.
import fs from "node:fs/promises";
import { dirname } from "node:path";
import { MillraceError } from "../errors/millrace-error.js";
import { onDisk } from "./disk.js";
import type { Logger } from "./logger.js";
import { option } from "./options.js";

/** The options of every file format. */
export const BAD_RECORDS_OPTIONS = {
  badRecordsPath: option.text("The folder that keeps malformed records, and the names of files set aside.", undefined),
  ignoreCorruptFiles: option.flag(
    "Whether a file that cannot be read is set aside, or is an error. By default it is set aside, with a few exceptions in a batch read.",
    undefined,
  ),
};

export interface Detection {
  readonly path: string;
  /** Phrases such as `fields separated by ";"`. */
  readonly detected: readonly string[];
}

export interface BadRecord {
  readonly path: string;
  /** From 1. It is null in a sample from a large file, whose lines are counted only for `badRecordsPath`. */
  readonly line: number | null;
  readonly record: string;
  readonly reason: string;
}

export interface SetAsideFile {
  readonly path: string;
  readonly code: string;
  readonly reason: string;
}

/** A working file of JSON lines, each with the path, line, record and reason of one bad record of `source`. */
export interface BadRecordFile {
  readonly source: string;
  readonly path: string;
}

/** Which faults cost only their file: none, those that make it unreadable, or also those that an option would mend. */
export type Tolerance = "none" | "unreadable" | "all";

export const AMBIGUOUS_VALUE = "AMBIGUOUS_VALUE_IN_FILE";
export const SAMPLE_SIZE = 10;

/** A file that has vanished is not among them, since the listing that named it is then out of date. */
const UNREADABLE = /^(FAILED_READ_FILE\.(?!FILE_NOT_EXIST)|RECORD_TOO_LONG|TOO_MANY_COLUMNS)/;
const MENDABLE = [AMBIGUOUS_VALUE, "FAILED_READ_FILE.PARQUET_COLUMN_DATA_TYPE_MISMATCH"];
const MOST_REMEMBERED = 50_000;
const MOST_LINES_LOGGED = 20;

/** Writes a working file for `Findings.badRecordFiles` with one entry. One for a whole file has no line and no record. */
export async function badRecordFile(
  { path, line, record, reason }: Omit<BadRecord, "record"> & { readonly record: string | null },
  scratch: { scratchPath(): string },
): Promise<BadRecordFile> {
  const target = scratch.scratchPath();
  await onDisk("write a working file", () =>
    fs.writeFile(target, `${JSON.stringify({ path, line, record, reason })}\n`),
  );
  return { source: path, path: target };
}

/** Tells which of some texts are new. To stay small it starts afresh now and then, so one may count as new twice. */
export class Novelty {
  readonly #seen = new Set<string>();

  isNew(text: string): boolean {
    if (this.#seen.has(text)) return false;
    if (this.#seen.size >= MOST_REMEMBERED) this.#seen.clear();
    this.#seen.add(text);
    return true;
  }
}

const logged = new WeakMap<Logger, Novelty>();

/** Filled in by a scan and by each more careful scan that follows it, so it is complete once a statement has run. */
export class Findings {
  readonly setAside: SetAsideFile[] = [];
  /** The first few bad records, cut short if they are long. */
  readonly sample: BadRecord[] = [];
  /** If the read has a `badRecordsPath`, all the bad records. */
  readonly badRecordFiles: BadRecordFile[] = [];
  readonly #tolerance: Tolerance;
  readonly #isNews: (path: string, phrase: string) => boolean;
  readonly #detected = new Map<string, Set<string>>();
  readonly #warnings: string[] = [];
  #firstFault: MillraceError | undefined;

  /** `isNews` leaves out the detections that an earlier scan has told of. */
  constructor(tolerance: Tolerance, isNews: (path: string, phrase: string) => boolean = () => true) {
    this.#isNews = isNews;
    this.#tolerance = tolerance;
  }

  get detections(): Detection[] {
    return [...this.#detected].map(([path, phrases]) => ({ path, detected: [...phrases] }));
  }

  detect(path: string, phrase: string): void {
    if (this.#isNews(path, phrase))
      this.#detected.set(path, (this.#detected.get(path) ?? new Set<string>()).add(phrase));
  }

  warn(message: string): void {
    this.#warnings.push(message);
  }

  /** Notes that the scan goes on without the file. If the error is not one that allows that, it is thrown. */
  putAside(path: string, error: unknown): undefined {
    if (!(error instanceof MillraceError) || !this.#tolerates(error.code)) throw error;
    const reason = error.message.replace(`[${error.code}] `, "");
    this.#firstFault ??= error;
    this.#detected.delete(path);
    this.setAside.push({ path, code: error.code, reason });
    this.warn(`A file is set aside, and its rows are not read. ${reason}`);
  }

  /** A batch read that is left with none of its files has nothing to go on with. */
  checkSomeLeft(files: number): void {
    if (this.#firstFault && this.#tolerance !== "all" && this.setAside.length >= files) throw this.#firstFault;
  }

  /** Logs what this session has not logged before. Files with the same dialect share a line. */
  report(log: Logger): void {
    const novelty = logged.get(log) ?? new Novelty();
    logged.set(log, novelty);
    const groups = new Map<string, { readonly first: string; others: number }>();
    for (const { path, detected } of this.detections) {
      // A stream may take a file like the last one every minute for months, and its progress names each.
      const place = this.#tolerance === "all" ? dirname(path) : path;
      const news = detected.filter((phrase) => novelty.isNew(`${place}\0${phrase}`)).join("; ");
      const group = groups.get(news);
      if (group) group.others++;
      else if (news) groups.set(news, { first: path, others: 0 });
    }
    const lines = [...groups].map(
      ([news, { first, others }]) => `Detected in ${first}${others > 0 ? ` and ${others} more` : ""}: ${news}.`,
    );
    for (const line of abridged(lines)) log.warn(line);
    for (const line of abridged(this.#warnings.splice(0).filter((text) => novelty.isNew(text)))) log.warn(line);
  }

  #tolerates(code: string): boolean {
    if (MENDABLE.includes(code)) return this.#tolerance === "all";
    return this.#tolerance !== "none" && UNREADABLE.test(code);
  }
}

function abridged(lines: readonly string[]): readonly string[] {
  const left = lines.length - MOST_LINES_LOGGED;
  return left > 1 ? [...lines.slice(0, MOST_LINES_LOGGED), `${left} more messages about files are not shown.`] : lines;
}
