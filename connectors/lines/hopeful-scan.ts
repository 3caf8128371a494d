// A scan first hopes that its files are clean, and has DuckDB read them where they lie. When that fails it examines them:
// it copies those that need care, counts their malformed records, and sets aside those that cannot be read.
import { setImmediate as letOthersRun } from "node:timers/promises";
import type { FileRange, FileScan, SqlTools } from "../../src/contracts/file-format.js";
import type { Findings } from "../../src/contracts/scan-findings.js";
import { type DataType, T } from "../../src/plan/data-type.js";
import { type BadRecordOptions, BadRecords } from "./bad-records.js";
import { blamedPart, isScanFailure, noRowsSql, runsOf, type ScanPart, unionAll } from "./bulk-reader.js";
import { checkGzip, hasGzipName } from "./gzip.js";

/** What a format of text files does for a scan. A run is a list of neighbouring parts that are read in the same way. */
export interface PartReader<P extends ScanPart> {
  /** Those of the columns that `select` gives. */
  readonly types: readonly DataType[];
  /** Looks at the head of a file, and copies the file if that shows the need. */
  open(part: ScanPart): Promise<P>;
  copy(part: P): Promise<P>;
  /** The same for parts that can share a run. */
  layoutOf(part: P): string;
  /** The rows of a run. If its parts have not been examined, it gives up at the first sign that they are not clean. */
  select(run: readonly P[]): string;
  /**
   * A row for each record of a run, with its `file_number`; the `reason` why it is malformed, or null; whether it
   * `needs_copy`; its text, `raw`; and its `line_number` in the range, which only a copy knows.
   */
  judged(run: readonly P[]): string;
}

interface Verdict<P> {
  readonly part: P;
  readonly malformed: number;
  readonly needsCopy: boolean;
}

/** Heads are read without waiting, so the event loop is given a turn after this many. */
const FILES_AT_A_STRETCH = 500;

export class HopefulScan<P extends ScanPart> {
  readonly #reader: PartReader<P>;
  readonly #findings: Findings;
  readonly #tools: SqlTools;
  readonly #badRecords: BadRecords;
  #failures = 0;

  constructor(reader: PartReader<P>, options: BadRecordOptions, findings: Findings, tools: SqlTools) {
    this.#reader = reader;
    this.#findings = findings;
    this.#tools = tools;
    this.#badRecords = new BadRecords(options, findings, tools);
  }

  async start(files: readonly FileRange[]): Promise<FileScan> {
    const parts: P[] = [];
    for (const [number, file] of files.entries()) {
      if (number % FILES_AT_A_STRETCH === FILES_AT_A_STRETCH - 1) await letOthersRun();
      try {
        if (file.whole && hasGzipName(file)) await checkGzip(file);
        parts.push(await this.#reader.open({ file, number }));
        if (file.torn !== undefined) await this.#badRecords.addTorn(file, file.torn);
      } catch (error) {
        this.#findings.putAside(file.path, error);
      }
    }
    return this.#scan(parts);
  }

  #scan(parts: readonly P[]): FileScan {
    const reader = this.#reader;
    const selects = runsOf(parts, reader.layoutOf).map((run) => reader.select(run));
    return {
      sql: selects.length > 0 ? unionAll(selects) : noRowsSql(reader.types, this.#tools),
      malformedRows: parts.reduce((total, { malformed = 0 }) => total + malformed, 0),
      recover: async (error) => {
        const hoped = parts.filter(({ malformed }) => malformed === undefined);
        if (!isScanFailure(error) || hoped.length === 0) return undefined;
        // One odd file is the usual case, and its neighbours are not read for its sake. After a second, all are.
        const blamed = this.#failures++ === 0 ? blamedPart(error, hoped) : undefined;
        const examined = await this.#examine(blamed ? [blamed] : hoped);
        return this.#scan(
          parts.flatMap((part) => (examined.has(part.number) ? (examined.get(part.number) ?? []) : part)),
        );
      },
    };
  }

  /** By their numbers, the parts once they are examined, or undefined for those that are set aside. */
  async #examine(parts: readonly P[]): Promise<Map<number, P | undefined>> {
    const reader = this.#reader;
    const examined = new Map<number, P | undefined>(parts.map(({ number }) => [number, undefined]));
    const settled: Verdict<P>[] = [];
    const copied: P[] = [];
    for (const verdict of await this.#judgeAll(parts)) {
      const { part, malformed, needsCopy } = verdict;
      const copies = part.copy
        ? part.provisional && needsCopy
        : needsCopy || (malformed > 0 && this.#badRecords.wantsLines(part.file));
      if (!copies) settled.push(verdict);
      else
        await reader.copy(part).then(
          (copy) => copied.push(copy),
          (error: unknown) => this.#findings.putAside(part.file.path, error),
        );
    }
    const verdicts = [...settled, ...(await this.#judgeAll(copied))].sort((a, b) => a.part.number - b.part.number);
    for (const { part, malformed } of verdicts) {
      if (malformed > 0) await this.#badRecords.add(part.file, malformed, () => reader.judged([part]));
      examined.set(part.number, { ...part, malformed });
    }
    return examined;
  }

  async #judgeAll(parts: readonly P[]): Promise<Verdict<P>[]> {
    const verdicts: Verdict<P>[][] = [];
    for (const run of runsOf(parts, this.#reader.layoutOf)) verdicts.push(await this.#judge(run));
    return verdicts.flat();
  }

  /** The files that the bulk reader refuses are found by halving. */
  async #judge(run: readonly P[]): Promise<Verdict<P>[]> {
    // The bulk reader checks only the columns that are used, and `raw` uses them all.
    const sql = `SELECT CAST(file_number AS INTEGER), count(reason), bool_or(needs_copy), max(strlen(raw)) FROM (${this.#reader.judged(run)}) GROUP BY 1`;
    try {
      const rows = await this.#tools.query(sql, [T.int, T.bigint, T.boolean]);
      const byNumber = new Map(rows.map(([number, ...rest]) => [number, rest]));
      return run.map((part) => {
        const [malformed, needsCopy] = byNumber.get(part.number) ?? [0, false];
        return { part, malformed: Number(malformed), needsCopy: needsCopy === true };
      });
    } catch (error) {
      if (!isScanFailure(error) || run[0].copy) throw error;
      if (run.length === 1) return [{ part: run[0], malformed: 0, needsCopy: true }];
      const half = run.length >> 1;
      return [...(await this.#judge(run.slice(0, half))), ...(await this.#judge(run.slice(half)))];
    }
  }
}
