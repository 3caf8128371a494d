// A column that Spark would leave as text is inferred as numbers or dates only if every value is surely one.
import type { FileRange, SqlTools } from "../../src/contracts/file-format.js";
import type { Findings } from "../../src/contracts/scan-findings.js";
import { type Field, T } from "../../src/plan/data-type.js";
import { ColumnSurvey } from "../spellings/column-survey.js";
import { FileSpelling, hasSpellings } from "../spellings/file-spelling.js";
import { bitOf, DATE_KINDS, type Evidence, type Kind, NUMBER_KINDS } from "./kinds.js";
import { FileOpener } from "./open-file.js";
import type { ReadOptions } from "./options.js";
import { readValues } from "./table-rows.js";

interface Inference {
  readonly options: ReadOptions;
  readonly findings: Findings;
  readonly tools: SqlTools;
}

interface SpellingSurvey {
  readonly commaSeparated: boolean;
  readonly spellings: readonly FileSpelling[];
  /** The columns that have values in a spelling that Spark does not know. */
  readonly unusual: readonly number[];
  /** Whether the values so far show that a column holds neither numbers nor dates. */
  isLost(column: number): boolean;
  /** Takes in a chunk of the file's rows at each step. */
  steps(): AsyncGenerator<void>;
}

async function surveyOf(
  file: FileRange,
  columns: readonly Field[],
  evidence: ReadonlyMap<number, Evidence>,
  { options, findings, tools }: Inference,
): Promise<SpellingSurvey> {
  const open = await new FileOpener(columns, options, findings, tools).open(file);
  const commaSeparated = open.shape.options.sep === ",";
  const spellingOf = (family: "fraction" | "timestamp", kinds: readonly Kind[], allowed: boolean): FileSpelling => {
    const surveys = columns.map(({ name }, index) => {
      const found = evidence.get(index)?.kinds;
      return allowed && found && (found & ~bitOf(...kinds, "spelled")) === 0
        ? new ColumnSurvey(name, family)
        : undefined;
    });
    return new FileSpelling(file, surveys, options, commaSeparated);
  };
  // Spark leaves such dates as text, which programs then parse. So they stay text in any file that it can read.
  const isNewToSpark = options.locale !== undefined || (options.sep === undefined && !commaSeparated);
  const spellings = [
    spellingOf("fraction", NUMBER_KINDS, true),
    spellingOf(
      "timestamp",
      DATE_KINDS,
      isNewToSpark && hasSpellings(T.date, options) && hasSpellings(T.timestamp, options),
    ),
  ];
  return {
    commaSeparated,
    spellings,
    unusual: [...evidence].flatMap(([index, { kinds }]) => (kinds & bitOf("spelled") ? index : [])),
    isLost: (index) => spellings.every(({ surveys }) => !isSure(surveys[index])),
    async *steps() {
      for await (const rows of readValues(file, open)) {
        for (const row of rows) for (const spelling of spellings) spelling.add(row);
        yield;
      }
    },
  };
}

/** Those of the columns that look like numbers or dates, such as lists of codes, but that the file's start shows to be text. */
export async function textInDisguise(...given: Parameters<typeof surveyOf>): Promise<number[]> {
  const { unusual, isLost, steps } = await surveyOf(...given);
  for await (const _ of steps()) break;
  return unusual.filter(isLost);
}

/** One file's evidence, with what its spellings turn out to be. */
export async function respelledKinds(...given: Parameters<typeof surveyOf>): Promise<Map<number, Evidence>> {
  const [file, , evidence, { options, findings }] = given;
  const { commaSeparated, spellings, unusual, isLost, steps } = await surveyOf(...given);
  for await (const _ of steps())
    if (unusual.length > 0 && unusual.every(isLost) && options.locale === undefined) return new Map(evidence);

  const kindOf = (spelling: FileSpelling, survey: ColumnSurvey): Kind | undefined => {
    const convention = spelling.conventionOf(survey);
    if (convention === undefined && survey.ambiguous !== undefined) {
      findings.warn(`${spelling.ambiguity(survey)} Until then, the column is inferred as STRING.`);
      return undefined;
    }
    if (survey.votes[1 - (convention ?? 0)] > 0) return undefined;
    if (convention === 1 && !survey.isDate && !hasDecimalCommas(spelling, commaSeparated, options)) {
      if (survey.traits[1].has("decimal commas"))
        findings.warn(
          `In ${file.path}, \`${survey.name}\` may be numbers with decimal commas, or lists, so it is inferred as STRING. If they are numbers, give a schema or set the option \`locale\` to de-DE.`,
        );
      return undefined;
    }
    const detailed = survey.detailed[convention ?? 0];
    if (survey.isDate) return detailed || !options.preferDate ? "timestamp" : "date";
    return detailed || survey.largest > Number.MAX_SAFE_INTEGER
      ? "double"
      : survey.largest < 2 ** 31
        ? "int"
        : "bigint";
  };
  return new Map(
    [...evidence].map(([index, found]) => {
      const spelling = spellings.find(({ surveys }) => isSure(surveys[index]));
      const survey = spelling?.surveys[index];
      const mayChange = found.kinds & bitOf("spelled") || survey?.ambiguous !== undefined;
      const kind = spelling && survey && mayChange ? kindOf(spelling, survey) : undefined;
      return [index, kind ? { ...found, kinds: bitOf(kind) } : found];
    }),
  );
}

function isSure(survey: ColumnSurvey | undefined): boolean {
  return survey !== undefined && survey.foreignCount + survey.weakCount === 0;
}

/** Between commas, "1,2" may be a list. And without a decimal comma somewhere, 10.200.100.100 is no number. */
function hasDecimalCommas({ surveys }: FileSpelling, commaSeparated: boolean, { locale }: ReadOptions): boolean {
  if (locale !== undefined) return true;
  return !commaSeparated && surveys.some((survey) => survey?.shown === 1 && survey.traits[1].has("decimal commas"));
}
