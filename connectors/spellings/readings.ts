/**
 * What a value means under each of two conventions, as plain text that Spark reads. For numbers the first has a decimal
 * point and the second a decimal comma; for dates the first puts the day first and the second the month.
 */
export interface Readings {
  readonly texts: readonly [first: string | undefined, second: string | undefined];
  /** What is unusual in the spelling, whichever convention holds. It finishes the sentence "The column has …". */
  readonly trait?: string;
  /** Set if the spelling is too weak a sign to infer a type from: `$5` and `10.11.12` may well be text. */
  readonly weak?: boolean;
}

export type Convention = 0 | 1;

export function eitherWay(text: string, trait?: string, weak = false): Readings {
  return { texts: [text, text], trait, weak };
}

/** No number or date is spelled with more, so longer text is not searched. */
export const LONGEST_SPELLING = 80;

export const SPACES_AROUND = "spaces around values";
