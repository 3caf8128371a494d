import { escapeRegExp } from "../lines/read-lines.js";
import { MOST_COLUMNS } from "../lines/record-options.js";

export interface Shape {
  /** "open" ends inside a quoted field. "irregular" has text after a closing quote. */
  readonly state: "complete" | "open" | "irregular";
  readonly width: number;
}

/** One way of quoting fields. It measures a record, so that only well-formed ones reach fast-csv. */
export class RecordSyntax {
  readonly separator: string;
  readonly quote: string;
  readonly escape: string;
  readonly #padded: boolean;
  readonly #opening: RegExp;
  readonly #mark: RegExp;
  readonly #escaped: RegExp;

  constructor(separator: string, quote: string, escapeWith: string) {
    this.separator = separator;
    this.quote = quote;
    this.escape = escapeWith;
    const [q, e] = [quote, escapeWith || quote].map(escapeRegExp);
    // The bulk reader allows a space before the opening quote and spaces after the closing one, so this does too.
    this.#padded = !separator.startsWith(" ");
    this.#opening = new RegExp(`${this.#padded ? " ?" : ""}${q}`, "y");
    this.#mark = new RegExp(`[${q}${e}]`, "g");
    this.#escaped = new RegExp(`${e}([${q}${e}])`, "g");
  }

  measure(text: string): Shape {
    for (let position = 0, width = 1; ; width++) {
      if (this.#opens(text, position)) {
        const closing = this.#closingQuote(text);
        if (closing < 0) return { state: "open", width };
        position = this.#after(text, closing);
        if (position < text.length && !text.startsWith(this.separator, position)) return { state: "irregular", width };
      }
      const end = text.indexOf(this.separator, position);
      if (end < 0) return { state: "complete", width };
      position = end + this.separator.length;
    }
  }

  /**
   * The fields of any text, as Spark salvages them: a field with a stray quote is kept as written up to the next
   * separator, and one that is never closed takes the rest of the line. An empty field with no quotes is null.
   */
  salvage(text: string): (string | null)[] {
    const fields: (string | null)[] = [];
    for (let start = 0; start <= text.length && fields.length <= MOST_COLUMNS; ) {
      const opens = this.#opens(text, start);
      const closing = opens ? this.#closingQuote(text) : -1;
      if (opens && closing < 0) return [...fields, text.slice(this.#opening.lastIndex)];
      const after = opens ? this.#after(text, closing) : start;
      const found = text.indexOf(this.separator, after);
      const end = found < 0 ? text.length : found;
      if (opens && end === after)
        fields.push(text.slice(this.#opening.lastIndex, closing).replace(this.#escaped, "$1"));
      else fields.push(text.slice(start, end) || null);
      start = end + this.separator.length;
    }
    return fields;
  }

  #opens(text: string, position: number): boolean {
    this.#opening.lastIndex = position;
    return this.#opening.test(text);
  }

  /** Where the field that has just opened is closed, or -1. One pattern for it would overflow the stack on a long field. */
  #closingQuote(text: string): number {
    const doubles = (this.escape || this.quote) === this.quote;
    for (this.#mark.lastIndex = this.#opening.lastIndex; this.#mark.test(text); this.#mark.lastIndex++) {
      const at = this.#mark.lastIndex - 1;
      if (text[at] === this.quote && !(doubles && text[at + 1] === this.quote)) return at;
    }
    return -1;
  }

  #after(text: string, closing: number): number {
    let position = closing + 1;
    while (this.#padded && text[position] === " ") position++;
    return position;
  }
}
