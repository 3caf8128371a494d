import type { FileRange, FileScan, SqlTools } from "../../src/contracts/file-format.js";
import { readOptions } from "../../src/contracts/options.js";
import { Findings } from "../../src/contracts/scan-findings.js";
import { MillraceError } from "../../src/errors/millrace-error.js";
import { type DataType, type Field, field, MAX_DECIMAL_PRECISION, T } from "../../src/plan/data-type.js";
import type { RawOptions } from "../../src/plan/relation.js";
import { queryScan } from "../lines/bulk-reader.js";
import { hasDecimalComma, hasSpellings } from "../spellings/file-spelling.js";
import { conversion, converts } from "./convert.js";
import { dialectOf } from "./dialect.js";
import { respelledKinds, textInDisguise } from "./infer-spellings.js";
import { bitOf, type Evidence, KINDS, type Kind, typeOf } from "./kinds.js";
import { columnNames } from "./layout.js";
import { READ_OPTIONS, type ReadOptions } from "./options.js";
import { scanCsv } from "./scan.js";

/** Text fails every test, which is slow, so a first look at this many rows rules out the columns of text. */
const FIRST_LOOK_ROWS = 1000;
const LEAST_DECIMAL_DIGITS = 19;

/**
 * What may be a number or a date in another spelling. It only chooses the columns that are then surveyed.
 * RE2 is slow to compile Unicode classes, so these have none.
 */
const SPELLED_NUMBER = String.raw`\s*[-+(−]?[0-9０-９]+([.,．'’ \x{A0}\x{202F}][0-9０-９]+)*([eE][-+]?\d+)?[-)]?\s*`;
const SPELLED_DATE = String.raw`\s*([A-Za-z]+,? )?(\d\d?[-/.]\d\d?[-/.]\d{4}|\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?\w*\.?[-/ ][A-Za-z]+[-/ .,]+\d+|[A-Za-z]+\.? \d\d?\w*,? \d{4})([ T,].*)?\s*`;

export async function inferCsvSchema(
  files: readonly FileRange[],
  given: RawOptions,
  tools: SqlTools,
): Promise<Field[]> {
  const options = readOptions(READ_OPTIONS, given);
  const { names, named } = await namesOf(files, options, tools);
  const texts = names.map((name) => field(name, T.string));
  const wanted = [...texts.keys()].filter((index) => options.inferSchema || index >= named);
  if (wanted.length === 0) return texts;

  const findings = new Findings("unreadable");
  const request = { files, schema: texts, options: { ...given, mode: "PERMISSIVE" }, findings };
  const survey = new Survey(
    await scanCsv({ ...request, countMalformed: false, numbered: true }, tools),
    texts.length,
    options,
    tools,
  );
  const firstLook = await survey.run(wanted, `LIMIT ${FIRST_LOOK_ROWS}`);
  const notes = new Findings("unreadable");
  const inference = { options, findings: notes, tools };
  const [first] = options.inferSchema ? filesWith(bitOf("spelled"), firstLook) : [];
  const disguised = first ? await textInDisguise(files[first[0]], texts, first[1], inference) : [];
  const open = wanted.filter(
    (index) => !(total(firstLook, index).kinds & bitOf("string") || disguised.includes(index)),
  );
  const byFile = await survey.run(open, "");
  for (const [number, evidence] of options.inferSchema ? filesWith(respellableKinds(options), byFile) : [])
    byFile.set(number, await respelledKinds(files[number], texts, evidence, inference));
  const types = texts.map(({ name }, index) => {
    const evidence = total(open.includes(index) ? byFile : firstLook, index);
    const { numbers, strays, stray } = evidence;
    if (options.inferSchema && options.detect && strays > 0 && 2 * strays <= numbers)
      notes.warn(
        `\`${name}\` in ${files[0].path} is inferred as STRING: beside its numbers or dates it has ${JSON.stringify(stray)}. Give a schema, or the option \`nullValue\`, to read it otherwise.`,
      );
    return typeOf(evidence);
  });
  notes.report(tools.log);
  // Unnamed columns at the end that hold nothing are what a spreadsheet leaves of cells that were once used.
  const width = Math.max(named, types.findLastIndex(({ kind }) => kind !== "void") + 1);
  return names
    .slice(0, width)
    .map((name, index) => field(name, options.inferSchema && types[index].kind !== "void" ? types[index] : T.string));
}

/** From the first file that has a record. `named` counts the columns up to the last that is sure to be one. */
async function namesOf(
  files: readonly FileRange[],
  options: ReadOptions,
  tools: SqlTools,
): Promise<{ readonly names: string[]; readonly named: number }> {
  const findings = new Findings("unreadable");
  for (const file of files) {
    const dialect = await dialectOf(file, options, undefined, tools.settings).catch((error: unknown) =>
      findings.putAside(file.path, error),
    );
    const fields = dialect?.first?.fields;
    if (!fields) continue;
    if (!options.header) return { names: fields.map((_, index) => `_c${index}`), named: fields.length };
    const named = options.detect ? fields.findLastIndex((name) => name?.trim()) + 1 : 0;
    return { names: columnNames(fields, options, tools), named: named || fields.length };
  }
  findings.checkSomeLeft(files.length);
  throw new MillraceError(
    "UNABLE_TO_INFER_SCHEMA",
    "There is no CSV record to infer a schema from. Give one with schema(…).",
  );
}

/** The kinds of value that may turn out to be another once their spelling is known. */
function respellableKinds(options: ReadOptions): number {
  return bitOf("spelled") | (hasDecimalComma(options) ? bitOf("double") : 0);
}

/** By the number of a file, and then by column. */
type EvidenceByFile = Map<number, ReadonlyMap<number, Evidence>>;

/** The files that have such a value in a column with no text. */
function filesWith(bits: number, byFile: EvidenceByFile): [number, ReadonlyMap<number, Evidence>][] {
  return [...byFile].filter(([, evidence]) =>
    [...evidence.values()].some(({ kinds }) => kinds & bits && !(kinds & bitOf("string"))),
  );
}

function total(byFile: EvidenceByFile, column: number): Evidence {
  return [...byFile.values()]
    .flatMap((evidence) => evidence.get(column) ?? [])
    .reduce(
      (a, b) => ({
        kinds: a.kinds | b.kinds,
        longest: Math.max(a.longest, b.longest),
        numbers: a.numbers + b.numbers,
        strays: a.strays + b.strays,
        stray: a.stray ?? b.stray,
      }),
      { kinds: 0, longest: 0, numbers: 0, strays: 0, stray: null },
    );
}

/** Asks DuckDB which kinds of value the columns of a scan of text have. */
class Survey {
  readonly #options: ReadOptions;
  readonly #tools: SqlTools;
  readonly #width: number;
  #scan: FileScan;

  constructor(scan: FileScan, width: number, options: ReadOptions, tools: SqlTools) {
    this.#scan = scan;
    this.#width = width;
    this.#options = options;
    this.#tools = tools;
  }

  /** The columns are stacked into one, since DuckDB takes tens of milliseconds to prepare each copy of the tests. */
  async run(columns: readonly number[], limit: string): Promise<EvidenceByFile> {
    if (columns.length === 0) return new Map();
    const names = [...Array.from({ length: this.#width }, (_, index) => `x${index}`), "file_number"];
    const stacked = `unnest([${columns.join(", ")}]) AS place, unnest([${columns.map((index) => names[index]).join(", ")}]) AS x`;
    const isStray = `kind = ${bitOf("string")}`;
    const counts = [
      "bit_or(kind)",
      // It matters only for a decimal, and `ltrim` is slow.
      `coalesce(max(CASE WHEN strlen(x) >= ${LEAST_DECIMAL_DIGITS} THEN strlen(ltrim(x, '+-')) END), 0)`,
      `count_if(kind BETWEEN 1 AND ${bitOf("timestamp")})`,
      `count_if(${isStray})`,
    ];
    const facts = `CAST([${counts.join(", ")}] AS DOUBLE[]), min(CASE WHEN ${isStray} THEN left(x, 40) END)`;
    const select = (sql: string): string => {
      const values = `SELECT file_number, ${stacked} FROM (FROM (${sql}) AS t(${names.join(", ")}) ${limit})`;
      return `SELECT CAST(file_number AS INTEGER), place, ${facts} FROM (SELECT *, ${this.#kindSql("x")} AS kind FROM (${values})) GROUP BY 1, 2 ORDER BY 1, 2`;
    };
    const { scan, rows } = await queryScan(
      this.#scan,
      select,
      [T.int, T.int, T.array(T.double), T.string],
      this.#tools,
    );
    this.#scan = scan;
    const byFile = new Map<number, Map<number, Evidence>>();
    for (const [file, column, figures, stray] of rows as [number, number, number[], string | null][]) {
      const [kinds, longest, numbers, strays] = figures.map(Number);
      byFile.set(
        file,
        (byFile.get(file) ?? new Map<number, Evidence>()).set(column, { kinds, longest, numbers, strays, stray }),
      );
    }
    return byFile;
  }

  /** A number with the bit of the value's kind set. */
  #kindSql(text: string): string {
    const [options, tools] = [this.#options, this.#tools];
    const is = (type: DataType): string => converts(conversion(text, type, options, tools));
    const matches = (pattern: string): string => `regexp_full_match(${text}, ${tools.text(pattern)})`;
    const tests: Record<Kind, string> = {
      int: is(T.int),
      bigint: is(T.bigint),
      decimal: matches(`[+-]?[0-9]{${LEAST_DECIMAL_DIGITS},${MAX_DECIMAL_PRECISION}}`),
      double: is(T.double),
      date: `${options.preferDate} AND ${options.dateFormat === undefined ? matches("[0-9]{4}-[0-9]{2}-[0-9]{2}") : "true"} AND ${is(T.date)}`,
      timestamp: is(T.timestamp),
      boolean: is(T.boolean),
      spelled: hasSpellings(T.double, options) ? matches(`${SPELLED_NUMBER}|${SPELLED_DATE}`) : "false",
      string: "true",
    };
    // One match settles most numbers, where the tests in their order take several casts.
    const usual: [Kind, string][] = [
      ["int", matches("-?[0-9]{1,9}")],
      ["double", matches(String.raw`-?[0-9]{1,20}\.[0-9]+`)],
    ];
    const branches = [...usual, ...KINDS.map((kind) => [kind, tests[kind]] as const)];
    return `CASE WHEN ${text} IS NULL THEN 0 ${branches.map(([kind, test]) => `WHEN ${test} THEN ${bitOf(kind)}`).join(" ")} END`;
  }
}
