import type { DataType } from "../../src/plan/data-type.js";
import { dateTrait, readDate } from "./dates.js";
import { numberTrait, readNumber } from "./numbers.js";
import { type Convention, eitherWay, LONGEST_SPELLING, type Readings, SPACES_AROUND } from "./readings.js";

export type Family = "whole" | "fraction" | "decimal" | "date" | "timestamp" | "boolean";

const FAMILIES: Partial<Record<DataType["kind"], Family>> = {
  tinyint: "whole",
  smallint: "whole",
  int: "whole",
  bigint: "whole",
  float: "fraction",
  double: "fraction",
  decimal: "decimal",
  date: "date",
  timestamp: "timestamp",
  timestamp_ntz: "timestamp",
  boolean: "boolean",
};

/** Undefined for a type that has only one spelling. */
export function familyOf({ kind }: DataType): Family | undefined {
  return FAMILIES[kind];
}

const PLAIN_WHOLE = /^[+-]?\d+$/;
/** A point that three digits follow may separate thousands. */
const PLAIN_FRACTION = /^[+-]?(?:\d+\.(?:\d\d?|\d{4,})|(?:0|\d{4,})\.\d+)$/;
const PLAIN_DATE =
  /^\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])(?:[ T](?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?Z?)?$/;

/** What the values of one column in one file show of their spelling. */
export class ColumnSurvey {
  readonly name: string;
  readonly family: Family;
  readonly isDate: boolean;
  /** How many values make sense under only the first convention, and under only the second. */
  readonly votes = [0, 0];
  /** A value that has two meanings. One with a comma is preferred, since Spark has no reading of its own for it. */
  ambiguous: string | undefined;
  ambiguousCount = 0;
  /** Whether each such value ends in three zeros. */
  allRound = true;
  /** Values that are spelled as Spark expects, that are no values of the family at all, and that are weak signs of it. */
  plainCount = 0;
  foreignCount = 0;
  weakCount = 0;
  /** The greatest magnitude of a number, if that is large. */
  largest = 0;
  /** Whether some value has more than a whole number or a day. */
  readonly detailed = [false, false];
  /** For each convention, what is unusual in the values that it can read. */
  readonly traits = [new Set<string>(), new Set<string>()];

  constructor(name: string, family: Family) {
    this.name = name;
    this.family = family;
    this.isDate = family === "date" || family === "timestamp";
  }

  /** The convention that the column's own values show. A few stray numbers do not outvote the rest; dates must agree. */
  get shown(): Convention | undefined {
    const [first, second] = this.votes;
    if (first + second === 0 || (this.isDate && first > 0 && second > 0)) return undefined;
    return first >= second ? 0 : 1;
  }

  add(text: string): void {
    if (this.#isPlain(text)) {
      this.plainCount++;
      if (!this.isDate && text.length > 9) this.largest = Math.max(this.largest, Math.abs(Number(text)));
      if (!this.isDate && text.includes(".")) this.votes[0]++;
      if (this.isDate ? text.length > 10 : text.includes(".")) this.detailed.fill(true);
      return;
    }
    const readings = this.#read(text);
    if (!readings) {
      this.foreignCount++;
      return;
    }
    const [first, second] = readings.texts;
    if (readings.weak) this.weakCount++;
    if (first === undefined || second === undefined) this.votes[first === undefined ? 1 : 0]++;
    else if (first !== second) {
      this.ambiguousCount++;
      this.allRound &&= text.endsWith("000");
      if (!this.ambiguous?.includes(",") && (this.ambiguous === undefined || text.includes(","))) this.ambiguous = text;
    }
    for (const convention of [0, 1] as const) {
      const plain = readings.texts[convention];
      if (plain === undefined) continue;
      if (!this.isDate) this.largest = Math.max(this.largest, Math.abs(Number(plain)));
      this.detailed[convention] ||= this.isDate ? plain.length > 10 : !PLAIN_WHOLE.test(plain);
      for (const trait of [readings.trait, (this.isDate ? dateTrait : numberTrait)(text, convention)])
        if (trait) this.traits[convention].add(trait);
    }
  }

  /** Takes only the vote of a value that is not itself being read. */
  addEvidence(text: string | null | undefined): void {
    const [first, second] = (text && this.#read(text)?.texts) || [];
    if ((first === undefined) !== (second === undefined)) this.votes[first === undefined ? 1 : 0]++;
  }

  /** The value as Spark spells it. One that cannot be read stays as it is, to be found malformed. */
  respell(text: string, convention: Convention | undefined): string {
    if (this.#isPlain(text)) return text;
    const [first, second] = this.#read(text)?.texts ?? [];
    if (convention !== undefined) return (convention === 0 ? first : second) ?? text;
    return (first === undefined || second === undefined || first === second ? (first ?? second) : undefined) ?? text;
  }

  #isPlain(text: string): boolean {
    if (this.isDate) return PLAIN_DATE.test(text);
    return PLAIN_WHOLE.test(text) || (this.family !== "whole" && PLAIN_FRACTION.test(text));
  }

  #read(text: string): Readings | undefined {
    if (text.length > LONGEST_SPELLING) return undefined;
    if (this.family !== "boolean") return this.isDate ? readDate(text) : readNumber(text, this.family === "whole");
    return /^\s+(true|false)\s*$|^(true|false)\s+$/i.test(text) ? eitherWay(text.trim(), SPACES_AROUND) : undefined;
  }
}
