// Other spellings of the dates and numbers in a JSON record's own fields: "31.01.2024", "12,5" and 12.0.
import type { Field } from "../../src/plan/data-type.js";
import { type Json, type JsonDialect, jsonOfKind, parseJson } from "../../src/plan/json-text.js";
import type { FileSpelling } from "../spellings/file-spelling.js";

type Entries = readonly (readonly [key: string, value: Json])[];

function sourceOf(value: Json): string {
  return value !== null && typeof value === "object" ? value.text : JSON.stringify(value);
}

const ZERO_FRACTION = /^(-?\d+)\.0+$/;
/** A code such as "007" is not a number written as text. */
const JSON_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/;

export class RecordSpeller {
  readonly #columns: ReadonlyMap<string, number>;
  readonly #whole: readonly boolean[];
  readonly #spelling: FileSpelling;
  readonly #dialect: JsonDialect;
  /** The columns that have strings, JSON numbers, and numbers such as 12.0 where whole ones belong. */
  readonly #having = { strings: new Set<number>(), numbers: new Set<number>(), zeros: new Set<number>() };

  constructor(schema: readonly Field[], spelling: FileSpelling, dialect: JsonDialect) {
    this.#columns = new Map(schema.flatMap(({ name }, index) => (spelling.surveys[index] ? [[name, index]] : [])));
    this.#whole = spelling.surveys.map((survey) => survey?.family === "whole");
    this.#spelling = spelling;
    this.#dialect = dialect;
  }

  /** For each column, the record's string. A JSON number has one meaning, and says nothing of how strings are spelled. */
  stringsOf(record: string): (string | undefined)[] {
    const row: (string | undefined)[] = [];
    for (const [key, value] of this.#entriesOf(record)) {
      const column = this.#columns.get(key);
      if (column === undefined || value === null) continue;
      if (typeof value === "string") row[column] = value;
      this.#having[typeof value === "string" ? "strings" : "numbers"].add(column);
      if (this.#whole[column] && ZERO_FRACTION.test(sourceOf(value))) this.#having.zeros.add(column);
    }
    return row;
  }

  /**
   * JSON has types, so a string among numbers stays malformed, as in Spark. This ends the surveys of such columns, and
   * says which others have values of another kind than their type's.
   */
  settleKinds(): string[] {
    const { surveys } = this.#spelling;
    const { strings, numbers, zeros } = this.#having;
    return [...this.#columns].flatMap(([name, column]) => {
      const survey = surveys[column];
      if (survey?.isDate) return [];
      if (numbers.has(column) || survey?.family === "boolean") surveys[column] = undefined;
      if (zeros.has(column)) return `whole numbers with a fraction of zeros in \`${name}\``;
      return surveys[column] && strings.has(column) && survey?.foreignCount === 0
        ? `numbers written as text in \`${name}\``
        : [];
    });
  }

  respell(record: string): string {
    const entries = this.#entriesOf(record);
    const sources = entries.map(([key, value]) => this.#respelled(this.#columns.get(key), value));
    if (sources.every((source) => source === undefined)) return record;
    return `{${entries.map(([key, value], index) => `${JSON.stringify(key)}:${sources[index] ?? sourceOf(value)}`).join(",")}}`;
  }

  #entriesOf(record: string): Entries {
    return jsonOfKind(parseJson(record, this.#dialect), "object")?.entries ?? [];
  }

  #respelled(column: number | undefined, value: Json): string | undefined {
    if (column === undefined) return undefined;
    if (typeof value !== "string") return this.#whole[column] ? ZERO_FRACTION.exec(sourceOf(value))?.[1] : undefined;
    const survey = this.#spelling.surveys[column];
    const text = this.#spelling.respell(column, value);
    if (survey?.isDate) return text === value ? undefined : JSON.stringify(text);
    return survey && JSON_NUMBER.test(text) ? text : undefined;
  }
}
