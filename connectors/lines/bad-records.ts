import type { FileRange, SqlTools } from "../../src/contracts/file-format.js";
import { type BadRecord, badRecordFile, type Findings, SAMPLE_SIZE } from "../../src/contracts/scan-findings.js";
import { T } from "../../src/plan/data-type.js";
import { readNow } from "./file-head.js";
import { type LineOptions, readLines } from "./read-lines.js";
import { type ModeOptions, malformedRecord, modeOf, placeOf } from "./record-options.js";

export type BadRecordOptions = LineOptions & ModeOptions;

const SHOWN_CHARACTERS = 500;
/** Only a copy knows its lines. For the sake of a sample, a file is copied if it is no larger than this. */
const LARGEST_COPY_FOR_SAMPLE = 2 ** 20;

/** Tells of one scan's malformed records: in an error, in the log, in a sample and in working files, as is wanted. */
export class BadRecords {
  readonly #options: BadRecordOptions;
  readonly #findings: Findings;
  readonly #tools: SqlTools;
  #copies = 0;
  #files = 0;

  constructor(options: BadRecordOptions, findings: Findings, tools: SqlTools) {
    this.#options = options;
    this.#findings = findings;
    this.#tools = tools;
  }

  /** Whether a file that has malformed records is worth copying for their lines and exact texts. */
  wantsLines({ start, end }: FileRange): boolean {
    if (this.#options.badRecordsPath !== undefined) return true;
    if (modeOf(this.#options) === "FAILFAST") return this.#copies++ === 0;
    return end - start <= LARGEST_COPY_FOR_SAMPLE && this.#copies++ < SAMPLE_SIZE;
  }

  /** The record that ends where the range starts, whose first half was read before the file grew. The source has counted it. */
  async addTorn(file: FileRange, record: string): Promise<void> {
    const { sample, badRecordFiles } = this.#findings;
    const reason = "its first part was read as the file's last record, and then the file grew";
    const bad = { path: file.path, line: await linesBefore(file, this.#options), record, reason };
    if (sample.length < SAMPLE_SIZE) sample.push({ ...bad, record: record.slice(0, SHOWN_CHARACTERS) });
    if (this.#options.badRecordsPath !== undefined) badRecordFiles.push(await badRecordFile(bad, this.#tools));
  }

  /** `judged` gives the SQL of `PartReader.judged` for the file. */
  async add(file: FileRange, count: number, judged: () => string): Promise<void> {
    const [mode, keepsAll] = [modeOf(this.#options), this.#options.badRecordsPath !== undefined];
    const [findings, tools, path] = [this.#findings, this.#tools, file.uri ?? file.path];
    const amount = `${path} has ${count} malformed ${count === 1 ? "record" : "records"}`;
    if (this.#files++ >= SAMPLE_SIZE && !keepsAll) return findings.warn(`${amount}.`);
    const line = `CAST(line_number AS BIGINT) + ${await linesBefore(file, this.#options)}`;
    const all = `SELECT ${tools.text(path)} AS path, ${line} AS line, raw AS record, reason FROM (${judged()}) WHERE reason IS NOT NULL`;
    const rows = await tools.query(
      `SELECT line, left(record, ${SHOWN_CHARACTERS}), reason FROM (${all}) LIMIT ${Math.min(count, SAMPLE_SIZE)}`,
      [T.bigint, T.string, T.string],
    );
    const sample = rows.map(
      ([at, record, reason]): BadRecord => ({
        path,
        line: at === null ? null : Number(at),
        record: String(record ?? ""),
        reason: reason as string,
      }),
    );
    const [first] = sample;
    if (first && mode === "FAILFAST") throw malformedRecord(first);
    findings.sample.push(...sample.slice(0, SAMPLE_SIZE - findings.sample.length));
    const fate = mode === "PERMISSIVE" ? "kept with nulls for what cannot be read" : "left out";
    const example = first
      ? ` ${placeOf({ ...first, path: "it" })}: ${first.reason}, in ${JSON.stringify(first.record.slice(0, 100))}.`
      : "";
    findings.warn(`${amount}, ${fate}.${example}${keepsAll ? "" : " The option `badRecordsPath` keeps such records."}`);
    if (!keepsAll) return;
    const target = tools.scratchPath();
    await tools.query(`COPY (${all}) TO ${tools.text(target)} (FORMAT json)`, []);
    findings.badRecordFiles.push({ source: path, path: target });
  }
}

interface Counted {
  readonly end: number;
  readonly lines: number;
  /** The bytes before `end`, by which we know that the file is still the same. */
  readonly tail: string;
}

const MOST_COUNTED = 1000;
/** By path, so that the lines of a growing file are counted once and not for each range. */
const counted = new Map<string, Counted>();

async function linesBefore(file: FileRange, options: LineOptions): Promise<number> {
  const { path, start: end } = file;
  if (end === 0) return 0;
  const tailAt = (at: number): string => readNow(path, Math.max(0, at - 256), at).toString("latin1");
  const last = counted.get(path);
  const known = last && last.end <= end && last.tail === tailAt(last.end) ? last : { end: 0, lines: 0 };
  let { lines } = known;
  for await (const chunk of readLines({ ...file, start: known.end, end }, options)) lines += chunk.length;
  if (counted.size >= MOST_COUNTED) counted.clear();
  counted.set(path, { end, lines, tail: tailAt(end) });
  return lines;
}
