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

/** One file's evidence, with what its spellings turn out to be. */
export async function respelledKinds(
  file: FileRange,
  columns: readonly Field[],
  evidence: ReadonlyMap<number, Evidence>,
  { options, findings, tools }: Inference,
): Promise<Map<number, Evidence>> {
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
  const unusual = [...evidence].flatMap(([index, { kinds }]) => (kinds & bitOf("spelled") ? index : []));
  const isLost = (index: number): boolean => spellings.every(({ surveys }) => !isSure(surveys[index]));
  for await (const rows of readValues(file, open)) {
    for (const row of rows) for (const spelling of spellings) spelling.add(row);
    if (unusual.length > 0 && unusual.every(isLost) && options.locale === undefined) return new Map(evidence);
  }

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
