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
  readonly #opening: RegExp;
  readonly #quoted: RegExp;
  readonly #escaped: RegExp;

  constructor(separator: string, quote: string, escapeWith: string) {
    this.separator = separator;
    this.quote = quote;
    this.escape = escapeWith;
    const [q, e] = [quote, escapeWith || quote].map(escapeRegExp);
    const body = q === e ? `[^${q}]*(?:${q}${q}[^${q}]*)*` : `[^${q}${e}]*(?:${e}[^][^${q}${e}]*)*`;
    // The bulk reader allows a space before the opening quote and spaces after the closing one, so this does too.
    const [before, after] = separator.startsWith(" ") ? ["", ""] : [" ?", " *"];
    this.#opening = new RegExp(`${before}${q}`, "y");
    this.#quoted = new RegExp(`${before}${q}(${body})${q}(?!${q === e ? q : "(?!)"})${after}`, "y");
    this.#escaped = new RegExp(`${e}([${q}${e}])`, "g");
  }

  measure(text: string): Shape {
    for (let position = 0, width = 1; ; width++) {
      if (this.#opens(text, position)) {
        if (!this.#closes(text, position)) return { state: "open", width };
        position = this.#quoted.lastIndex;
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
      const quoted = opens ? this.#closes(text, start) : null;
      if (opens && !quoted) return [...fields, text.slice(this.#opening.lastIndex)];
      const after = quoted ? this.#quoted.lastIndex : start;
      const found = text.indexOf(this.separator, after);
      const end = found < 0 ? text.length : found;
      fields.push(quoted && end === after ? quoted[1].replace(this.#escaped, "$1") : text.slice(start, end) || null);
      start = end + this.separator.length;
    }
    return fields;
  }

  #opens(text: string, position: number): boolean {
    this.#opening.lastIndex = position;
    return this.#opening.test(text);
  }

  #closes(text: string, position: number): RegExpExecArray | null {
    this.#quoted.lastIndex = position;
    return this.#quoted.exec(text);
  }
}
